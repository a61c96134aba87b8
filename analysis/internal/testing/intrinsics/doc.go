// Package intrinsics holds loopeq's intrinsics to the real ones. Its test takes every name that gcc's headers declare
// and loopeq models, and has the processor and the executor compute it on random and extreme lanes.
package intrinsics
