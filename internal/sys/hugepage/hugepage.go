// Package hugepage allocates large tables that are read and written at random.
package hugepage

// Make returns a table of zeros. Where the system has huge pages it asks for them, which spares a
// large table most of its page faults and misses of the TLB.
func Make[T any](length int) []T {
	table := make([]T, length)
	advise(table)
	return table
}
