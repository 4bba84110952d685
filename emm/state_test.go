package emm_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/uesim/uesim/emm"
)

func TestUpdateStatusNames(t *testing.T) {
	// TS 24.301 5.1.3.3
	for status, name := range map[emm.UpdateStatus]string{emm.Updated: "EU1", emm.NotUpdated: "EU2", emm.RoamingNotAllowed: "EU3"} {
		assert.Equal(t, name, status.String())
	}
}
