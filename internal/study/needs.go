package study

import (
	"cmp"
	"runtime"
	"slices"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/engine/model"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/sys/machine"
)

// What things take, in bytes, as measured. TestLongEstimatesAreNearTheTruth holds them.
const (
	programBytes = 32 << 20
	// A cell takes more while it is counted than once it is kept.
	countedCellBytes, keptCellBytes = 10, 8
	heldObjectBytes                 = 80
	clockBytes                      = 8

	// In a CSV file, a measured cell is mostly a 0.
	rankText, zeroText, countText, modelText = 7, 2, 8, 22
	// In result.json, which takes several times its size while it is written.
	nodeText, verdictText, edgeVerdictText = 900, 250, 125
	textInMemory                           = 4
	figuresText                            = 50_000
)

// Needs estimates a study's memory, with one simulation at a time, and its room on disk.
type Needs struct {
	Memory, Disk []machine.Demand
	// simulation is the bytes that each further simulation at a time takes.
	simulation float64
}

func (st *Study) estimate() Needs {
	measured, models := float64(len(st.engines())-1), float64(max(1, len(st.scenario.Models)))
	if st.scenario.NoModels {
		models = 0
	}
	var cells, csv, runs, verdicts float64
	rivals := 0.0
	for i, t := range st.trials {
		e := t.asked
		rows, files, columns := float64(rowsAt(e, st.head)), 2+float64(edgeMatrices(e)), float64(columns(e))
		modelRows := rows
		if rows > model.MaxRows {
			modelRows = 0 // a few bands
		}
		cells += (measured*rows + models*modelRows) * columns
		csv += measured*(rows*(files*rankText+columns*zeroText)+min(float64(e.Requests), rows*columns)*countText) +
			models*modelRows*(files*rankText+columns*modelText)
		runs += (measured + models) * float64(len(e.Network.Nodes)) * nodeText
		// Each policy is held against those before it at its point.
		if i > 0 && !e.Point.Equal(st.trials[i-1].asked.Point) {
			rivals = 0
		}
		verdicts += (measured + models) * rivals * (verdictText + float64(edgeMatrices(e))*edgeVerdictText)
		rivals++
	}
	matrices := machine.Demand{For: "the hit matrices", Advice: "lower workload.objects, or give fewer policies and points"}
	if st.Cells == 0 {
		matrices.Advice = "leave out --full-matrices, or " + matrices.Advice
	}
	pairs := machine.Demand{For: "a verdict on each pair of policies", Advice: "give fewer policies, or sweep their keys instead"}
	figures := machine.Demand{For: "each run's figures for each node", Advice: "give fewer policies, points or nodes"}
	of := func(demand machine.Demand, amount float64) machine.Demand {
		demand.Amount = amount
		return demand
	}
	if st.SummaryOnly {
		csv = 0
	}
	simulation := st.largestSimulation()
	return Needs{
		Memory: append([]machine.Demand{
			of(matrices, cells*keptCellBytes), of(pairs, verdicts*textInMemory), of(figures, programBytes+runs*textInMemory),
		}, simulation...),
		Disk:       []machine.Demand{of(matrices, csv), of(pairs, verdicts), of(figures, runs+float64(len(st.trials))*figuresText)},
		simulation: machine.Total(simulation),
	}
}

// largestSimulation is what the largest experiment takes while it runs.
func (st *Study) largestSimulation() (largest []machine.Demand) {
	if !st.Sim {
		return nil
	}
	for _, t := range st.trials {
		if own := st.simulationNeeds(t.asked); machine.Total(own) > machine.Total(largest) {
			largest = own
		}
	}
	return largest
}

func (st *Study) simulationNeeds(e *experiment.Experiment) []machine.Demand {
	cellBytes := float64(countedCellBytes)
	if st.head == 0 { // the matrices that it counts in are those that are kept
		cellBytes -= keptCellBytes
	}
	objects := float64(e.Workload.Objects())
	var held, clocks float64
	for node, most := range e.MostHeld() {
		held += most * float64(max(1, e.Policies[node].K))
	}
	if slices.ContainsFunc(e.Workload.Spec().Edges, func(d workload.Demand) bool { return cmp.Or(d.Arrivals.Kind, workload.Poisson) != workload.Poisson }) {
		clocks = objects * float64(len(e.Network.Routes)+1)
	}
	return []machine.Demand{
		{Amount: objects * float64(columns(e)) * cellBytes, For: "the simulator's counts", Advice: "lower workload.objects, or use `cachenet model`"},
		{Amount: held * heldObjectBytes, For: "the simulated caches", Advice: "lower topology.capacity, or use `cachenet model`"},
		{Amount: clocks * clockBytes, For: "the clocks of bursty arrivals", Advice: "give fewer objects or edges, or poisson arrivals"},
	}
}

// workers is how many simulations run at once: one for each core, as far as the free memory goes.
func (st *Study) workers() int {
	limit := machine.Own()
	if limit.Most == 0 {
		return runtime.GOMAXPROCS(0)
	}
	// Half of it is left for the garbage of those that have ended.
	more := (limit.Free/2 - machine.Total(st.Needs.Memory)) / max(1, st.Needs.simulation)
	return 1 + int(max(0, min(more, float64(runtime.GOMAXPROCS(0)-1))))
}

// columns counts those of all of a run's matrices: hits, occupancy, and each edge's.
func columns(e *experiment.Experiment) int {
	hits := (1 + edgeMatrices(e)) * (e.Network.Layers + 1)
	if e.NoOccupancy {
		return hits
	}
	return hits + e.Network.Layers
}

func edgeMatrices(e *experiment.Experiment) int {
	if e.KeepsEdgeMatrices() {
		return len(e.Network.Routes)
	}
	return 0
}
