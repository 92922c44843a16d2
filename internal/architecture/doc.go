// Package architecture holds the tests that keep the source to the rules of docs/architecture.md.
package architecture
