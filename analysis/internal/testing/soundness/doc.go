// Package soundness holds only tests. They make random pairs of kernels and hold the provers, the
// witnesses and the executor to what gcc does with them. docs/soundness.md describes the method.
package soundness
