package storage

import (
	"bufio"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/nas"
)

var kills = flag.Int("kills", 25, "how often TestKillLosesNothingAcknowledged kills the writer")

// writerEnv names the directory that a child process writes to.
const writerEnv = "UESIM_TEST_WRITER"

func TestMain(m *testing.M) {
	if dir := os.Getenv(writerEnv); dir != "" {
		fmt.Fprintln(os.Stderr, writeForever(dir))
		os.Exit(1)
	}
	m.Run()
}

// writeForever counts at both ends of the file, and prints each number once it
// is committed. It stops when nobody reads.
func writeForever(dir string) error {
	s, err := Open(dir)
	if err != nil {
		return err
	}
	files, equipment := s.Bind(0, cardA)
	for err == nil {
		files.EPS.TMSI = nas.Some(files.EPS.TMSI.Value + 1)
		n := int(files.EPS.TMSI.Value)
		equipment.RACS.Assign(Network{PLMN: home}, 1, capabilityID(n))
		if err = s.Commit(); err == nil {
			_, err = fmt.Println(n)
		}
	}
	return err
}

func TestKillLosesNothingAcknowledged(t *testing.T) {
	dir, random := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	interrupted := 0
	for range *kills {
		acknowledged := killWriter(t, dir, time.Duration(random.IntN(5000))*time.Microsecond)
		if _, err := os.Stat(dir + "/" + nextFile); err == nil {
			interrupted++
		}
		s, err := Open(dir)
		require.NoError(t, err)
		files, equipment := s.Bind(0, cardA)
		n := int(files.EPS.TMSI.Value)
		require.Contains(t, []int{acknowledged, acknowledged + 1}, n, "the old or the new state")
		id, _ := equipment.RACS.Lookup(Network{PLMN: home}, 1)
		require.Equal(t, capabilityID(n), id, "one state throughout")
		require.NoError(t, s.Close())
	}
	t.Logf("%d of %d kills left a write unfinished", interrupted, *kills)
}

// killWriter kills a writer some time after its first commit, and returns the
// last number that it acknowledged.
func killWriter(t *testing.T, dir string, after time.Duration) int {
	self, err := os.Executable()
	require.NoError(t, err)
	writer := exec.CommandContext(t.Context(), self)
	writer.Env, writer.Stderr = append(os.Environ(), writerEnv+"="+dir), os.Stderr
	out, err := writer.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, writer.Start())
	lines := bufio.NewScanner(out)
	require.True(t, lines.Scan(), "the writer has not started")
	_, err = Open(dir)
	require.ErrorIs(t, err, ErrLocked)

	time.Sleep(after)
	require.NoError(t, writer.Process.Kill())
	last := lines.Text()
	for lines.Scan() {
		last = lines.Text()
	}
	require.Error(t, writer.Wait())
	n, err := strconv.Atoi(last)
	require.NoError(t, err)
	return n
}
