// Package report shows a result: as a table for the terminal, and as report.html with its figures.
package report
