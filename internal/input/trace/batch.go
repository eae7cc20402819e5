package trace

// batchSize keeps a batch within the processor's second-level cache.
const batchSize = 4096

// batch is some requests in the order of the file, by column.
type batch struct {
	count int
	// keys are equal exactly where the objects are the same.
	keys [batchSize]uint64
	// sizes has 0 where the file gives none.
	sizes [batchSize]int64
	// times is in nanoseconds, and set only by a source that has times.
	times [batchSize]int64
	// senders is set only by a source that has clients or edges; see Block.Senders.
	senders [batchSize]uint32
	// numbers is the catalogue's to set.
	numbers [batchSize]uint32
	// lines has the number of each request's line, unless the source is binary.
	lines [batchSize]int64
	// files is set only where several files are merged.
	files *[batchSize]string
}

// source is the reader of one file.
type source interface {
	// read fills a batch with as many requests as it can, up to most: with none at the end.
	read(b *batch, most int) error
	// finish says, once all is read, how that was done, or why it cannot be trusted.
	finish() (reading, error)
}

// reading is how one file was read.
type reading struct {
	*layout
	// description says which columns were read as what, and idParts how many make up the id.
	description string
	idParts     int
	clock       timeParser
	doubts      []string
}
