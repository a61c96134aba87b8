// Package conformance holds only tests. They write random programs in a wider C than loopeq takes, and run each
// with gcc and with the executor. The front end may refuse a program by name, but may not give it another meaning.
//
// The provers and the executor share the front end, so no test of one against the other can find its faults.
package conformance
