package timers

// agenda is a heap of things that fall due, each known by a small number.
type agenda struct {
	entries []appointment
	// places has each number's index in entries, plus 1, or 0.
	places []int32
}

type appointment struct {
	at float64
	id int32
}

func newAgenda(ids int) agenda { return agenda{places: make([]int32, ids)} }

// book makes sure that id comes up no later than a time. One that comes up early is put off then,
// which spares the heap most of the hits that renew a timer.
func (a *agenda) book(id int32, at float64) {
	hole := int(a.places[id]) - 1
	if hole < 0 {
		hole, a.entries = len(a.entries), append(a.entries, appointment{})
	} else if a.entries[hole].at <= at {
		return
	}
	for parent := (hole - 1) / 2; hole > 0 && at < a.entries[parent].at; parent = (hole - 1) / 2 {
		a.put(hole, a.entries[parent])
		hole = parent
	}
	a.put(hole, appointment{at, id})
}

// dueBy reports whether the first entry is due before a time.
func (a *agenda) dueBy(at float64) bool { return len(a.entries) > 0 && a.entries[0].at < at }

// putOff moves the first entry to a later time.
func (a *agenda) putOff(at float64) { a.sink(appointment{at, a.entries[0].id}) }

// drop removes the first entry.
func (a *agenda) drop() {
	last := a.entries[len(a.entries)-1]
	a.places[a.entries[0].id], a.entries = 0, a.entries[:len(a.entries)-1]
	if len(a.entries) > 0 {
		a.sink(last)
	}
}

func (a *agenda) clear() {
	for _, e := range a.entries {
		a.places[e.id] = 0
	}
	a.entries = a.entries[:0]
}

// sink puts an entry in the first one's place, and lets it down to where it belongs.
func (a *agenda) sink(e appointment) {
	hole, entries := 0, a.entries
	for child := 1; child < len(entries); child = 2*hole + 1 {
		if child+1 < len(entries) && entries[child+1].at < entries[child].at {
			child++
		}
		if e.at <= entries[child].at {
			break
		}
		a.put(hole, entries[child])
		hole = child
	}
	a.put(hole, e)
}

func (a *agenda) put(index int, e appointment) { a.entries[index], a.places[e.id] = e, int32(index+1) }
