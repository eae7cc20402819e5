package wire

import "time"

// ServerReport is what a node saw of its real server within a window.
type ServerReport struct {
	// Name is the server's, and Capacity is in bytes.
	Name     string
	Capacity int64
	// Counted is set if Report.Held and HeldBytes say what the server had when the window ended.
	Counted   bool
	HeldBytes int64
	// DiskBytes is the most that it had added to its scratch folder.
	DiskBytes int64
	// Spent sums the time that the measured requests were in the server, less that of their fetches.
	Spent time.Duration
	// ExtraFetches answered no request that was waiting for them: they were retries, or refreshes.
	ExtraFetches int64
	// Bypassed counts the requests that went round a server that gave no reply, and Crashes its ends.
	Bypassed, Crashes int64
}
