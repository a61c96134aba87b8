package polyhedra

/*
#cgo linux LDFLAGS: -l:libisl.so.23
#cgo !linux LDFLAGS: -lisl
#cgo islcheck CFLAGS: -DLOOPEQ_ISL_CHECK
#include "bridge.h"
*/
import "C"

import (
	"context"
	"unsafe"

	"loopeq/polyhedra/affine"
)

const (
	opIsEmpty = C.OP_IS_EMPTY
	opSample  = C.OP_SAMPLE
	opProject = C.OP_PROJECT
	opLexMax  = C.OP_LEXMAX
)

// isl does not say how many operations a call took. So a call gets few, and is repeated with more
// if they run out; each further round is charged in full beforehand.
const (
	firstOperations = 10_000
	growth          = 8
)

// library is an isl context that ctx can abort.
type library struct {
	bridge  *C.bridge
	stop    func() bool
	aborted chan struct{}
}

func openLibrary(ctx context.Context) *library {
	l := &library{bridge: C.bridge_new(), aborted: make(chan struct{})}
	if l.bridge == nil {
		panic(failure{errFailed})
	}
	isl := l.bridge.ctx
	l.stop = context.AfterFunc(ctx, func() {
		C.isl_ctx_abort(isl)
		close(l.aborted)
	})
	return l
}

func (l *library) close() {
	if !l.stop() {
		<-l.aborted
	}
	C.bridge_free(l.bridge)
}

// call runs one operation on a union of floor-free members. The reply is valid until the next call.
func (s *Solver) call(operation C.enum_operation, members []affine.Conj, kept, inputs int) *reply {
	if s.library == nil {
		s.library = openLibrary(s.ctx)
	}
	request := encode(members, kept)
	s.Spend(200 + 3*len(request))
	bridge := s.library.bridge
	for operations := firstOperations; ; operations *= growth {
		status := C.bridge_run(bridge, operation, (*C.long)(unsafe.Pointer(&request[0])), C.int(kept), C.int(inputs), C.ulong(operations))
		s.Spend(0)
		if status == C.STATUS_OK {
			return &reply{unsafe.Slice((*int64)(unsafe.Pointer(bridge.out)), bridge.length)}
		}
		if status != C.STATUS_BUDGET {
			s.Fail(errFailed)
		}
		s.Spend(operations * growth)
	}
}
