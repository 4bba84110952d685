package selection

import (
	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/radio"
)

// Service is what the UE can expect of a cell (TS 23.122 3.5).
type Service uint8

// The kinds of service, the worst first.
const (
	NoService Service = iota
	LimitedService
	NormalService
)

var serviceNames = enum.Names[Service]{"none", "limited", "normal"}

// String returns "none", "limited" or "normal".
func (s Service) String() string { return serviceNames.Name(s) }

// MarshalText returns the name that scenarios use.
func (s Service) MarshalText() ([]byte, error) { return serviceNames.Marshal(s) }

// UnmarshalText reads the name that scenarios use.
func (s *Service) UnmarshalText(text []byte) error { return serviceNames.Unmarshal(s, text) }

// Reason says why a candidate ranks where it does, or why it is refused. The
// zero value says that there is no candidate.
type Reason struct {
	*rule
	// eutra says that it is about an E-UTRA cell.
	eutra bool
}

func because(r *rule, cell *radio.Cell) Reason { return Reason{r, cell.RAT == radio.EUTRA} }

// eutraClauses has, for each clause about NR cells, the one about E-UTRA cells.
var eutraClauses = map[string]string{
	"TS 38.304 4.5":     "TS 36.304 4.3",
	"TS 38.304 5.2.3.2": "TS 36.304 5.2.3.2",
	"TS 38.304 5.2.4.6": "TS 36.304 5.2.4.6",
	"TS 38.304 5.3.1":   "TS 36.304 5.3.1",
}

// rule is one rule of the specifications.
type rule struct {
	service      Service
	text, clause string
}

// String returns the reason in words.
func (r Reason) String() string { return r.orNone().text }

// Clause names the specification and clause that give the reason.
func (r Reason) Clause() string {
	clause := r.orNone().clause
	if r.eutra && eutraClauses[clause] != "" {
		return eutraClauses[clause]
	}
	return clause
}

// Service returns what a candidate with this reason offers.
func (r Reason) Service() Service { return r.orNone().service }

func (r Reason) orNone() *rule {
	if r.rule == nil {
		return noCell
	}
	return r.rule
}

// Why a cell cannot be camped on.
var (
	noCell      = &rule{NoService, "no cell is available", "TS 23.122 3.5"}
	off         = &rule{NoService, "the cell is off", "TS 38.304 5.2.3.2"}
	unsupported = &rule{NoService, "the UE does not support the technology", "TS 23.122 4.4.3.0"}
	tooWeak     = &rule{NoService, "the level is not above Qrxlevmin", "TS 38.304 5.2.3.2"}
	barred      = &rule{NoService, "the cell is barred", "TS 38.304 5.3.1"}
	forOperator = &rule{NoService, "the cell is reserved for operator use", "TS 38.304 5.3.1"}
	forOther    = &rule{NoService, "the cell is reserved for other use", "TS 38.304 5.3.1"}
	forFuture   = &rule{NoService, "the cell is reserved for future use", "TS 38.304 5.3.1"}
)

// Why a cell is acceptable, but not suitable.
var (
	noUSIM            = &rule{LimitedService, "there is no valid USIM", "TS 23.122 4.4.4"}
	forbiddenPLMN     = &rule{LimitedService, "the PLMN is forbidden", "TS 23.122 3.1"}
	forbiddenForGPRS  = &rule{LimitedService, "the PLMN is forbidden for GPRS service", "TS 23.122 3.1"}
	forbiddenRoaming  = &rule{LimitedService, "the tracking area is forbidden for roaming", "TS 23.122 3.1"}
	forbiddenRegional = &rule{LimitedService, "the tracking area is forbidden for regional provision of service", "TS 38.304 4.5"}
	disabled          = &rule{LimitedService, "the technology is disabled in the PLMN", "TS 23.122 3.1"}
	cagUnsupported    = &rule{LimitedService, "the UE does not support CAG cells", "TS 38.304 4.5"}
	cagWithoutList    = &rule{LimitedService, "a CAG cell needs a CAG information list", "TS 23.122 4.4.3.1.1 m) 2)"}
	cagNotAllowed     = &rule{LimitedService, "no CAG of the cell is allowed", "TS 23.122 4.4.3.1.1 m) 1) A)"}
	cagOnly           = &rule{LimitedService, "the PLMN is allowed only through CAG cells", "TS 23.122 4.4.3.1.1 m) 1) B)"}
	noEPSControlPlane = &rule{LimitedService, "the cell lacks the control plane CIoT EPS optimisation", "TS 23.122 4.4.3.1.1 k)"}
	no5GSControlPlane = &rule{LimitedService, "the cell lacks the control plane CIoT 5GS optimisation", "TS 23.122 4.4.3.1.1 n)"}
	noPreferredCIoT   = &rule{LimitedService, "the cell lacks the preferred CIoT network behaviour", "TS 23.122 4.4.3.1.1 o)"}
)

// step is a place in the order of PLMN selection, the first one first.
type step uint8

const (
	staying step = iota
	preferredHome
	registered
	chosen
	home
	userList
	operatorList
	highQuality
	byLevel
	previous
	avoided
	unchosen
)

var stepRules = [...]rule{
	staying:       {NormalService, "the PLMN is the selected one or equivalent to it", "TS 38.304 5.2.4.6"},
	preferredHome: {NormalService, "the PLMN is a home PLMN, which the USIM puts before the registered one", "TS 23.122 4.4.3.1.0"},
	registered:    {NormalService, "the PLMN is the registered one or equivalent to it", "TS 23.122 4.4.3.1.0"},
	chosen:        {NormalService, "the user has selected the PLMN", "TS 23.122 4.4.3.1.2"},
	home:          {NormalService, "the PLMN is a home PLMN", "TS 23.122 4.4.3.1.1 i)"},
	userList:      {NormalService, "the PLMN is in the user's list", "TS 23.122 4.4.3.1.1 ii)"},
	operatorList:  {NormalService, "the PLMN is in the operator's list", "TS 23.122 4.4.3.1.1 iii)"},
	highQuality:   {NormalService, "the PLMN is in no list and has a high-quality signal: it ranks at random", "TS 23.122 4.4.3.1.1 iv)"},
	byLevel:       {NormalService, "the PLMN is in no list: it ranks by its level", "TS 23.122 4.4.3.1.1 v)"},
	previous:      {NormalService, "the PLMN was selected before: it ranks last", "TS 23.122 4.4.3.2.1 vi)"},
	avoided:       {NormalService, "the PLMN has the lowest priority", "TS 23.122 4.4.3.3.1.1 i)"},
	unchosen:      {LimitedService, "the user has not selected the PLMN", "TS 23.122 4.4.3.1.2"},
}
