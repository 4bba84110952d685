package storage

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// sample returns the state file of version 1. It stands for the stores that
// users have, so it must never be edited to suit the code.
func sample(t testing.TB) string {
	data, err := os.ReadFile("testdata/version1/state.json")
	require.NoError(t, err)
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func dirWith(t *testing.T, text string) string {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, stateFile), []byte(text), 0o600))
	return dir
}

func stateIn(t *testing.T, dir string) string {
	data, err := os.ReadFile(filepath.Join(dir, stateFile))
	require.NoError(t, err)
	return string(data)
}

func TestVersion1OpensWhole(t *testing.T) {
	s := open(t, dirWith(t, sample(t)))
	files, equipment := s.Bind(0, cardA)
	assert.Equal(t, security.SQN(96), files.SQN.Highest())
	assert.Equal(t, nas.GUTI{PLMN: home, MMEGroupID: 32769, MMECode: 1, MTMSI: 0xc0000001}, files.EPS.GUTI)
	assert.Equal(t, RoamingNotAllowed, files.EPS.Status)
	assert.Equal(t, nas.Some[nas.TMSI](0), files.EPS.TMSI)
	assert.Equal(t, security.Count(70000), files.FiveGS.Security.Value.Uplink)
	assert.Equal(t, byte(0x5f), files.FiveGS.KAUSF.Bytes()[31])
	assert.Equal(t, 750*time.Second, equipment.T3346.Remaining)
	id, _ := equipment.RACS.Lookup(Network{PLMN: home}, 1)
	assert.Equal(t, capabilityID(1), id)

	snapshot, err := s.Snapshot()
	require.NoError(t, err)
	assert.Equal(t, sample(t), string(snapshot), "every item is read, and written the same way")
}

func TestListingShowsNoKey(t *testing.T) {
	s, err := Load("testdata/version1")
	require.NoError(t, err)
	listing := s.String()
	assert.Contains(t, listing, "usim 2\n  imsi: 002110000000001\nslot 1\n")
	assert.Contains(t, listing, "    plmn=001-01 radio-config=1 id=10000000000001\n")
	assert.Equal(t, 4, strings.Count(listing, "(not shown)"))
	assert.NotRegexp(t, "[0-9a-f]{16}", listing)
}

// A field that the format cannot carry would be lost, or would print a key.
func TestEveryStoredTypeHasAForm(t *testing.T) {
	var check func(path string, v reflect.Value)
	check = func(path string, v reflect.Value) {
		require.True(t, v.CanSet(), "%s is not exported", path)
		switch formOf(v.Type()) {
		case pointerForm, listForm:
			require.NotEqual(t, reflect.TypeFor[byte](), v.Type().Elem(), "%s: octets", path)
			check(path, reflect.New(v.Type().Elem()).Elem())
		case optionalForm:
			check(path, v.Field(optValue))
		case objectForm:
			for _, f := range fieldsOf(v) {
				check(path+"."+f.key, f.value)
			}
		case literalForm:
			require.True(t, v.CanInt() || v.CanUint() || v.Kind() == reflect.Bool || v.Kind() == reflect.String, path)
		}
	}
	check("state", reflect.ValueOf(&state{}).Elem())
}

var badFiles = []struct{ old, new, want string }{
	{`"version": 1`, `"version": 2, "future": {}`, "store from a newer uesim: it has version 2, and this program reads version 1"},
	{`"version": 1`, `"version": "1"`, "it has no version number"},
	{`"version": 1,`, ``, "it has no version number"},
	{`"rat": "nr",`, `"rat": "nr"`, "line 9: invalid character"},
	{`"rplmn"`, `"RPLMN"`, `line 7: usims: unknown key "RPLMN"`},
	{`"rat": "nr"`, `"rplmn": "001-01"`, "line 8: usims: rplmn is there twice"},
	{`"rat": "nr"`, `"rat": null`, "usims: rat: want a string"},
	{`"001-01:7"`, `"001-01"`, `last-visited-registered-tai: "001-01" is not a TAI`},
	{`1e1f"`, `1e"`, "security-context: key: a key has 32 or 64 hexadecimal digits, not 62"},
	{`"sor-counter": 2`, `"sor-counter": 65536`, `sor-counter: "65536" does not fit`},
	{`"sor-counter": 2`, `"sor-counter": null`, `sor-counter: "null" does not fit`},
	{`"integrity": "aes"`, `"integrity": "6"`, "usims: entry 1: eps: the security algorithm is not supported"},
	{`"uplink-count": 5`, `"uplink-count": 99999999`, "usims: entry 1: eps: a COUNT of the security context has more than 24 bits"},
	{`"ksi": "2",`, ``, "usims: entry 1: eps: the security context needs a ksi and a key of 256 bits"},
	{`"system": "5gs",`, ``, "usims: entry 1: 5gs: the security context is one of eps"},
	{`"12m30s"`, `"-1s"`, `t3346: remaining: "-1s" is not a duration`},
	{`["002-11:nr","004-31"]`, `"004-31"`, "operator-plmns: want a list"},
	{`"usims": [`, `"usims": [null,`, "usims: want an object"},
	{`"usims": [`, `"usims": [{},`, "usims: entry 1: it has no imsi"},
	{`"002110000000001"`, `"001010123456789"`, "usims: 001010123456789 is there twice"},
	{`"slots": [`, `"slots": [{"equivalent-plmns": "001-01"},`, "slots: entry 1: it has no imsi"},
	{`"radio-config": 1,`, ``, "a radio capability ID needs plmn, radio-config and id"},
	{`"radio-capability-ids": [`, `"radio-capability-ids": [{"plmn": "001-01", "radio-config": 1, "id": "1"},`, "001-01 has two radio capability IDs"},
	{`"slots": [`, `"slots": [` + strings.Repeat("{},", maxEntries), "the limit is 100000 entries"},
	{`"slots": [`, `"slots": [` + strings.Repeat(" ", maxFileSize), "larger than the limit of 16 MiB"},
}

func TestBadFileIsReportedAndLeftUntouched(t *testing.T) {
	for _, bad := range badFiles {
		t.Run(bad.want, func(t *testing.T) {
			text := strings.Replace(sample(t), bad.old, bad.new, 1)
			dir := dirWith(t, text)
			for range 2 { // the first attempt must not keep the lock
				_, err := Open(dir)
				require.ErrorContains(t, err, bad.want)
				assert.ErrorContains(t, err, filepath.Join(dir, stateFile))
				if strings.Contains(bad.want, "newer") {
					assert.ErrorIs(t, err, ErrNewer)
				} else {
					assert.ErrorIs(t, err, ErrDamaged)
				}
			}
			assert.True(t, text == stateIn(t, dir), "the file has changed")
		})
	}
}

func TestEveryTruncationIsDamage(t *testing.T) {
	whole := strings.TrimSpace(sample(t))
	for n := range len(whole) {
		_, err := FromSnapshot([]byte(whole[:n]))
		require.ErrorIs(t, err, ErrDamaged, "cut at %d", n)
	}
}

// FuzzOpen checks that any file is refused, or is read into a state that can be
// written and read again unchanged.
func FuzzOpen(f *testing.F) {
	f.Add([]byte(sample(f)))
	f.Add([]byte(`{"version":1,"slots":[{},{"imsi":"001011","manual-selection":{}}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := FromSnapshot(data)
		if err != nil {
			require.Regexp(t, "^(damaged store|store from a newer uesim): ", err.Error())
			return
		}
		first, err := s.Snapshot()
		require.NoError(t, err)
		again, err := FromSnapshot(first)
		require.NoError(t, err)
		second, err := again.Snapshot()
		require.NoError(t, err)
		require.Equal(t, string(first), string(second))
		require.Equal(t, s.String(), again.String())
	})
}
