package observe

import (
	"strings"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/nas"
)

// downlinkLine returns the line that sends a message again. The octets do not
// tell all of that: the running line, if it sent them, may have left out an
// element or a bit that the network would add, or chosen the protection.
func downlinkLine(plain []byte, running string) string {
	if !strings.HasPrefix(running, words.Downlink) {
		return transcript.Octets(nas.Downlink, plain)
	}
	sent, _ := words.Split(running) // it was parsed before
	draft, err := codec.Split(nas.Downlink, plain)
	raw := err != nil || strings.EqualFold(sent[1].Value, "raw")
	var choices string
	for _, w := range sent {
		switch key := words.Name(w.Key); {
		case key == "protection":
			choices += " protection=" + words.Name(w.Value)
		case raw, key == "", key == "challenge", key == "extra", key == codec.UnknownElement:
		default:
			actual, left := draft.Match(codec.Field{Name: key, Value: "absent"})
			if left || actual == "0" && strings.Contains(key, ".") && !strings.Contains(draft.String(), key+"=") {
				choices += " " + key + "=" + actual
			}
		}
	}
	switch {
	case err != nil:
		return transcript.Raw(nas.Downlink, plain) + choices + " # " + err.Error()
	case raw:
		return transcript.Raw(nas.Downlink, plain) + choices + " # " + draft.String()
	}
	return words.Downlink + " " + draft.String() + choices
}
