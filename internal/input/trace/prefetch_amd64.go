package trace

// prefetch asks the processor for some buckets and, unlike a load, does not wait for them.
//
//go:noescape
func prefetch(buckets *bucket, homes []uint32)
