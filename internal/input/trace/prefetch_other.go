//go:build !amd64

package trace

// prefetch is left to the processor, which runs ahead through lookUp's loop as far as it can.
func prefetch(*bucket, []uint32) {}
