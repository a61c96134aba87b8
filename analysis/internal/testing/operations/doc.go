// Package operations holds only a test. It walks the table of operations through every reader of the ir,
// and compares each row with gcc. A new row is covered with no change here.
package operations
