// Package layers holds the imports of the whole module to the layers of docs/architecture.md. It has only a test.
package layers
