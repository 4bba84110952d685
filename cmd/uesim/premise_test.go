package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/conformance"
	"github.com/uesim/uesim/internal/shared"
)

// requirementCases are the five scenarios of the requirements, each with a
// change to its premise and the step at which that has to show.
var requirementCases = []struct{ file, id, premise, changed, step string }{
	{"racs-inter-system", "38.523-1/9.1.9.7", "<-- attach-accept ue-radio-capability-id=10000000000001", "<-- attach-accept", "2"},
	{"low-priority-override", "36.523-1/9.2.3.1.8a", "<-- tracking-area-update-accept", "<-- tracking-area-update-accept guti=absent", "3-4"},
	{"low-priority-override", "36.523-1/9.2.3.1.8a", "device-properties=0\nproceed\n", "\n<-- pdn-connectivity-reject\nrelease\n", "2"},
	{"capability-handling", "23.401/5.11.2", "ue radio-config=2", "ue racs=yes", "change"},
	{"cag-automatic", "38.523-1/6.5.2.2", "cag-information-list=002-11:1\n-->", "cag-information-list=002-11:1,003-21:2\n-->", "24"},
	{"musim-imsi-offset", "36.523-1/9.2.3.1.31", "negotiated-imsi-offset=absent", "negotiated-imsi-offset=10", "24-34"},
}

func TestRequirementScenariosAreAsGiven(t *testing.T) {
	for _, c := range requirementCases {
		given, err := os.ReadFile(shared.Path(t, "scenarios/"+c.file+".scn"))
		require.NoError(t, err)
		ours, err := conformance.Source(c.id)
		require.NoError(t, err)
		assert.Equal(t, string(given), string(ours))
	}
}

func TestChangedPremiseFails(t *testing.T) {
	for _, c := range requirementCases {
		t.Run(c.file, func(t *testing.T) {
			source, err := conformance.Source(c.id)
			require.NoError(t, err)
			require.Contains(t, string(source), c.premise)
			path := filepath.Join(t.TempDir(), c.file+".scn")
			require.NoError(t, os.WriteFile(path, bytes.Replace(source, []byte(c.premise), []byte(c.changed), 1), 0o600))
			var out bytes.Buffer
			root := newRoot()
			root.SetOut(&out)
			root.SetArgs([]string{"run", path})
			assert.Equal(t, statusFailed, exitStatus(root.Execute()))
			assert.Contains(t, out.String(), ": step "+c.step+": ")
		})
	}
}
