// Package trace reads request traces and access logs.
package trace

// Spec names a trace and says what its content cannot.
type Spec struct {
	Path string
	// Format is empty where it is to be detected from the content.
	Format  string
	Columns Columns
}

// Columns names a table's columns, each by its header or by its number from 1.
// An empty name is looked for among the headers.
type Columns struct {
	ID, Time, Size, Client, Edge, Method string
}
