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

	"loopeq/analysis/internal/affine"
)

const (
	opSample  = C.OP_SAMPLE
	opProject = C.OP_PROJECT
	opLexMax  = C.OP_LEXMAX
)

// islOperations bounds the work of isl in one call.
const islOperations = 3_000_000

// library is an isl context that ctx can abort.
type library struct {
	bridge  *C.bridge
	stop    func() bool
	aborted chan struct{}
}

func openLibrary(ctx context.Context) *library {
	l := &library{bridge: C.bridge_new(islOperations), aborted: make(chan struct{})}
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
	status := C.bridge_run(bridge, operation, (*C.long)(unsafe.Pointer(&request[0])), C.int(kept), C.int(inputs))
	switch {
	case s.ctx.Err() != nil:
		panic(failure{s.ctx.Err()})
	case status == C.STATUS_BUDGET:
		panic(failure{ErrBudget})
	case status != C.STATUS_OK:
		panic(failure{errFailed})
	}
	return &reply{unsafe.Slice((*int64)(unsafe.Pointer(bridge.out)), bridge.length)}
}
