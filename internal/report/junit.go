package report

import (
	"encoding/xml"
	"io"
	"strings"
)

type junitSuite struct {
	XMLName  xml.Name    `xml:"testsuite"`
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitFailure `xml:"failure"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitFailure struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// JUnit writes a test case for each section.
func JUnit(w io.Writer, sections []Section) error {
	suite := junitSuite{Name: "uesim", Tests: len(sections)}
	for _, s := range sections {
		c := junitCase{Name: strings.TrimSpace(s.ID + " " + s.Title), Class: "uesim"}
		for _, v := range s.Verdicts {
			c.Output += v.Text + "\n"
		}
		if s.Failure != "" {
			first, _, _ := strings.Cut(s.Failure, "\n")
			c.Failure = &junitFailure{first, s.Failure}
			suite.Failures++
		}
		suite.Cases = append(suite.Cases, c)
	}
	text, err := xml.MarshalIndent(struct {
		XMLName xml.Name `xml:"testsuites"`
		Suite   junitSuite
	}{Suite: suite}, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(text)+"\n")
	}
	return err
}
