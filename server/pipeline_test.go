package server

import (
	"fmt"

	"loopeq/internal/pipelinetest"
)

func pipeline(stages, elements int) map[string]string {
	forwards, backwards := pipelinetest.Pair(stages, elements)
	return map[string]string{original: forwards, transformed: backwards}
}

// rewrite is a change to the transformed side of a pipeline that keeps it equivalent.
// No two rounds give the same code, so none is answered from the memo of another.
func rewrite(stage, round int) (old, replacement string) {
	return fmt.Sprintf(") ^ %d;", stage), fmt.Sprintf(" + in[i] * %d + in[i] - %d * in[i]) ^ %d;", round+2, round+3, stage)
}
