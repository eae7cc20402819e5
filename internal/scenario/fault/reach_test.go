package fault

import "testing"

func TestWhatEachFaultPutsOutOfReach(t *testing.T) {
	a, b := []string{"a"}, []string{"b"}
	for _, c := range []struct {
		fault     Fault
		down, cut bool
	}{
		{fault: Fault{Do: Kill, Targets: a}, down: true},
		{fault: Fault{Do: Pause, Targets: a}, down: true},
		{fault: Fault{Do: Isolate, Targets: a}, down: true},
		{fault: Fault{Do: Partition, Targets: a, Peers: b}, cut: true},
		{fault: Fault{Do: Loss, Targets: a, Peers: b, Probability: 1}, cut: true},
		{fault: Fault{Do: Loss, Targets: a, Peers: b, Probability: 0.999}},
		{fault: Fault{Do: Delay, Targets: a, Peers: b}},
		{fault: Fault{Do: Bandwidth, Targets: a, Peers: b}},
		{fault: Fault{Do: Flush, Targets: a}},
		{fault: Fault{Do: Slow, Targets: a}},
		{fault: Fault{Do: Fail, Targets: a, Probability: 1}},
	} {
		active := []Fault{c.fault}
		if c.fault.TakesDown() != c.down || c.fault.Cuts() != c.cut || Down(active, "a") != c.down || Down(active, "b") {
			t.Errorf("%+v: want only a down: %t, and the link cut: %t", c.fault, c.down, c.cut)
		}
		for ends, want := range map[[2]string]bool{{"a", "b"}: !c.down && !c.cut, {"a", "c"}: !c.down, {"b", "c"}: true} {
			if Connects(active, ends[0], ends[1]) != want || Connects(active, ends[1], ends[0]) != want {
				t.Errorf("%+v: %v should connect both ways: %t", c.fault, ends, want)
			}
		}
	}
}

func TestAPartitionLeavesEachSideWholeAndFaultsAddUp(t *testing.T) {
	active := []Fault{
		{Do: Partition, Targets: []string{"a", "b"}, Peers: []string{"c", "d"}},
		{Do: Kill, Targets: []string{"e"}},
	}
	for ends, want := range map[[2]string]bool{
		{"a", "b"}: true, {"c", "d"}: true, {"a", "f"}: true, {"a", "d"}: false, {"c", "b"}: false, {"a", "e"}: false,
	} {
		if got := Connects(active, ends[0], ends[1]); got != want {
			t.Errorf("%v connects: %t, want %t", ends, got, want)
		}
	}
}
