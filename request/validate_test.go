package request_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/uesim/uesim/request"
)

func TestValidate(t *testing.T) {
	for _, c := range []struct {
		request request.Request
		problem string
	}{
		{nil, "the request is nil"},
		{&request.Data{}, "pass *request.Data as a value"},
		{request.PDN{Type: 7}, "request pdn: type 7 is no PDN type"},
		{request.PDUSession{DNN: "a..b"}, "request pdu-session: "},
		{request.Disconnect{Session: request.Session{ID: 16}}, "request disconnect: id 16 is not from 1 to 15"},
		{request.Modify{Session: request.Session{APN: "a..b"}}, "request modify: "},
		{request.Leave{Restriction: request.Restriction{ExceptVoice: true}}, "an exception needs restrict-paging"},
		{request.Leave{Restriction: request.Restriction{RestrictPaging: true, ExceptSessions: []int{0}}}, "identity 0 is not from 1 to 15"},
		{request.PLMN{}, "plmn is missing"},
	} {
		assert.ErrorContains(t, request.Validate(c.request), c.problem)
	}
	for _, r := range request.All() {
		if _, needsPLMN := r.(request.PLMN); !needsPLMN {
			assert.NoError(t, request.Validate(r), r.Name())
		}
	}
}
