package compose

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"os"
	"time"

	"github.com/containerd/errdefs"
	"github.com/moby/moby/api/pkg/stdcopy"
	"github.com/moby/moby/client"
	"golang.org/x/sync/errgroup"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/sys/atomicfile"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

const (
	// logTime bounds the saving of logs, which must not keep containers running.
	logTime = 10 * time.Second
	// atOnce bounds the calls to the engine that are under way together.
	atOnce = 16
	// lateWork is the time for the engine to finish the requests of a Compose that was killed.
	lateWork = time.Second
)

func (r *containers) SaveLog(ctx context.Context, member string) error {
	api, err := r.engine(ctx)
	if err != nil {
		return err
	}
	stream, err := api.ContainerLogs(ctx, r.container(member), client.ContainerLogsOptions{ShowStdout: true, ShowStderr: true})
	if err != nil {
		return nil // a container that was never made, or is gone, has no log, and an earlier copy stays
	}
	defer stream.Close()
	var log bytes.Buffer
	if _, err := stdcopy.StdCopy(&log, &log, stream); err != nil || log.Len() == 0 {
		return err
	}
	saved, err := os.ReadFile(r.lab.LogPath(member))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return atomicfile.Write(r.lab.LogPath(member), extended(saved, log.Bytes()))
}

// extended puts a container's log after those of earlier labs in the same folder, in place of any
// earlier copy of itself. Its first line, which has the time, shows where that begins.
func extended(saved, log []byte) []byte {
	first, _, _ := bytes.Cut(log, []byte("\n"))
	if at := bytes.LastIndex(saved, first); at >= 0 && bytes.HasPrefix(log, saved[at:]) {
		saved = saved[:at]
	}
	return append(saved, log...)
}

func (r *containers) Stop(ctx context.Context) error {
	api, err := r.engine(ctx)
	if err != nil {
		return err
	}
	saving, cancel := context.WithTimeout(ctx, logTime)
	defer cancel()
	var saves errgroup.Group
	saves.SetLimit(atOnce)
	for _, member := range r.lab.Members {
		saves.Go(func() error { return r.SaveLog(saving, member.Name) })
	}
	_ = saves.Wait()

	// After a start that was cut short, or may have been, the lab is gone once a second look finds nothing.
	_, err = os.Stat(r.lab.Path(startedFile))
	started := err == nil
	for failures := 0; ; {
		found, err := r.removeAll(ctx, api)
		if err != nil {
			failures++
		}
		if err == nil && (started || !found) || failures == 5 {
			return err
		}
		if interrupted := wait.For(ctx, lateWork); interrupted != nil {
			return errors.Join(err, interrupted)
		}
	}
}

// Remains reports whether an engine answers that has a container of a lab.
func Remains(ctx context.Context, l *lab.Lab) bool {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	r := &containers{lab: l}
	api, err := r.engine(ctx)
	if err != nil {
		return false
	}
	defer api.Close()
	listed, err := api.ContainerList(ctx, client.ContainerListOptions{All: true, Filters: r.own()})
	return err == nil && len(listed.Items) > 0
}

// removeAll finds what belongs to the lab by its label alone, and reports whether there was anything.
func (r *containers) removeAll(ctx context.Context, api *client.Client) (found bool, err error) {
	listed, err := api.ContainerList(ctx, client.ContainerListOptions{All: true, Filters: r.own()})
	if err != nil {
		return false, err
	}
	var removals errgroup.Group
	removals.SetLimit(atOnce)
	for _, c := range listed.Items {
		removals.Go(func() error {
			return unlessGone(api.ContainerRemove(ctx, c.ID, client.ContainerRemoveOptions{Force: true, RemoveVolumes: true}))
		})
	}
	if err := removals.Wait(); err != nil {
		return true, err
	}
	networks, err := api.NetworkList(ctx, client.NetworkListOptions{Filters: r.own()})
	for _, n := range networks.Items {
		err = errors.Join(err, unlessGone(api.NetworkRemove(ctx, n.ID, client.NetworkRemoveOptions{})))
	}
	return len(listed.Items)+len(networks.Items) > 0, err
}

func unlessGone[Result any](_ Result, err error) error {
	if errdefs.IsNotFound(err) {
		return nil
	}
	return err
}
