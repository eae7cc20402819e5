package process

// Find lists the processes whose arguments, without the program's name, match. It needs no file that
// a process or its parent could have failed to write. A process that has ended is not found.
func Find(matches func(args []string) bool) ([]int, error) {
	var pids []int
	err := eachCommandLine(func(pid int, words []string) {
		if len(words) > 0 && matches(words[1:]) {
			pids = append(pids, pid)
		}
	})
	return pids, err
}
