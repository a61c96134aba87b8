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
	"errors"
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
// With this growth, the rounds that ran out cost at most a seventh of the last one's allowance.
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

// errCutShort says that isl ran out of operations, or was aborted.
var errCutShort = errors.New("isl was cut short")

// run makes one call with at most so many operations, where 0 is no limit. The reply is valid until the next call.
func (l *library) run(operation C.enum_operation, request []int64, kept, inputs, operations int) (*reply, error) {
	set := (*C.long)(unsafe.Pointer(&request[0]))
	switch C.bridge_run(l.bridge, operation, set, C.int(kept), C.int(inputs), C.ulong(operations)) {
	case C.STATUS_OK:
		return &reply{unsafe.Slice((*int64)(unsafe.Pointer(l.bridge.out)), l.bridge.length)}, nil
	case C.STATUS_BUDGET:
		return nil, errCutShort
	}
	return nil, errFailed
}

// call runs one operation on a union of floor-free members. The reply is valid until the next call.
func (s *Solver) call(operation C.enum_operation, members []affine.Conj, kept, inputs int) *reply {
	if s.library == nil {
		s.library = openLibrary(s.ctx)
	}
	request := encode(members, kept)
	s.Spend(200 + 3*len(request)) // the first round: a fixed part for the call, and a part for building the set
	for operations := firstOperations; ; operations *= growth {
		answer, err := s.library.run(operation, request, kept, inputs, operations)
		s.Spend(0) // if the context has ended, that is the failure to report
		if err == nil {
			return answer
		}
		if !errors.Is(err, errCutShort) {
			s.Fail(err)
		}
		s.Spend(operations * growth)
	}
}
