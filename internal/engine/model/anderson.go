package model

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// anderson speeds up a fixed point of probabilities, and tames one that oscillates: it goes on from
// the mixture of the last few results whose residuals cancel best. It works on the logarithm of
// the odds, so that every mixture is a probability again.
type anderson struct {
	results, residuals [][]float64
}

const (
	andersonDepth = 8
	// mostOdds bounds the logarithm of the odds, and longestLeap what a mixture may add to it.
	mostOdds    = 36
	longestLeap = 2
)

func logOdds(p float64) float64 {
	return max(-mostOdds, min(math.Log(max(p, 0)/max(1-p, 0)), mostOdds))
}

// mix is given an iteration's input and result, and how much each entry matters. It overwrites
// the result with the next input.
func (a *anderson) mix(input, result, weights []float64) {
	odds, residual := make([]float64, len(result)), make([]float64, len(result))
	for i, p := range result {
		odds[i] = logOdds(p)
		residual[i] = odds[i] - logOdds(input[i])
	}
	oldest := max(0, len(a.results)-andersonDepth)
	a.results, a.residuals = append(a.results[oldest:], odds), append(a.residuals[oldest:], residual)
	shares := a.shares(result, weights)
	if shares == nil {
		return
	}
	for i, p := range result {
		var leap float64
		for j, share := range shares {
			leap += share * (a.results[j][i] - odds[i])
		}
		if p > 0 && p < 1 {
			growth := math.Exp(max(-longestLeap, min(leap, longestLeap)))
			result[i] = p * growth / (1 - p + p*growth)
		}
	}
}

// shares gives each earlier result's part in the mixture, by least squares, or nil.
func (a *anderson) shares(result, weights []float64) []float64 {
	earlier := len(a.results) - 1
	if earlier == 0 || len(result) == 0 {
		return nil
	}
	steps, latest := mat.NewDense(earlier, len(result), nil), mat.NewVecDense(len(result), nil)
	for i, p := range result {
		scale := math.Sqrt(weights[i] * max(0, p*(1-p)))
		latest.SetVec(i, scale*a.residuals[earlier][i])
		for j := range earlier {
			steps.Set(j, i, scale*(a.residuals[earlier][i]-a.residuals[j][i]))
		}
	}
	var normal mat.SymDense
	var right, shares mat.VecDense
	normal.SymOuterK(1, steps)
	right.MulVec(steps, latest)
	for j := range earlier { // steps that are nearly parallel must not cancel with huge shares
		normal.SetSym(j, j, normal.At(j, j)*(1+1e-8))
	}
	var factors mat.Cholesky
	if !factors.Factorize(&normal) || factors.SolveVecTo(&shares, &right) != nil || floats.HasNaN(shares.RawVector().Data) {
		*a = anderson{}
		return nil
	}
	return shares.RawVector().Data
}
