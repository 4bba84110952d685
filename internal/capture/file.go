package capture

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// MaxFrame is the greatest size of a frame, or of any other block of a file.
const MaxFrame = 16 << 20

// ErrFormat says that a file is no capture.
var ErrFormat = errors.New("not a pcap or pcapng file")

var (
	gzipMagic   = []byte{0x1f, 0x8b}
	pcapngMagic = "\x0a\x0d\x0d\x0a"
	pcapMagics  = []string{"\xd4\xc3\xb2\xa1", "\xa1\xb2\xc3\xd4", "\x4d\x3c\xb2\xa1", "\xa1\xb2\x3c\x4d"}
)

// Decompress returns the content of a file that may be gzipped.
func Decompress(file io.Reader) (*bufio.Reader, error) {
	const buffer = 1 << 16
	r := bufio.NewReaderSize(file, buffer)
	if start, _ := r.Peek(len(gzipMagic)); !bytes.Equal(start, gzipMagic) {
		return r, nil
	}
	z, err := gzip.NewReader(r)
	if err != nil {
		return nil, fmt.Errorf("the gzip header is damaged: %w", err)
	}
	return bufio.NewReaderSize(z, buffer), nil
}

// Is reports whether the content of a file starts as a capture does.
func Is(content *bufio.Reader) bool {
	start, _ := content.Peek(4)
	return string(start) == pcapngMagic || slices.Contains(pcapMagics, string(start))
}

// file is a pcap or pcapng file.
type file struct {
	source  *metered
	packets gopacket.ZeroCopyPacketDataSource
	pcap    bool
	link    layers.LinkType // of a pcap file
}

type frame struct {
	data []byte
	time time.Time
	link layers.LinkType
}

func openFile(r io.Reader) (*file, error) {
	content, err := Decompress(r)
	if err != nil {
		return nil, err
	}
	start, err := content.Peek(4)
	switch {
	case err != nil && !isEnd(err):
		return nil, err
	case !Is(content):
		return nil, ErrFormat
	}
	f := &file{source: &metered{reader: content}}
	if string(start) == pcapngMagic {
		f.packets, err = pcapgo.NewNgReader(f.source, pcapgo.NgReaderOptions{WantMixedLinkType: true})
	} else {
		err = f.openPcap()
	}
	if isEnd(err) {
		return nil, errors.New("the file is cut off within its header")
	}
	if err != nil {
		return nil, fmt.Errorf("the file's header is damaged: %w", err)
	}
	return f, nil
}

func (f *file) openPcap() error {
	r, err := pcapgo.NewReader(f.source)
	if err == nil {
		r.SetSnaplen(MaxFrame) // some writers exceed the length that they declare
		f.packets, f.pcap, f.link = r, true, r.LinkType()
	}
	return err
}

func isEnd(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

// next returns io.EOF after the last frame, and io.ErrUnexpectedEOF within one.
func (f *file) next() (_ frame, err error) {
	defer func() { // pcapgo trusts some lengths and time resolutions
		if fault := recover(); fault != nil {
			err = fmt.Errorf("%v", fault)
		}
	}()
	f.source.used = 0
	data, info, err := f.packets.ZeroCopyReadPacketData()
	if errors.Is(err, io.EOF) && f.pcap && info.CaptureLength > 0 {
		err = io.ErrUnexpectedEOF // a pcap file that ends right after a frame's header
	}
	link := f.link
	if len(info.AncillaryData) > 0 {
		link, _ = info.AncillaryData[0].(layers.LinkType)
	}
	return frame{data, info.Timestamp, link}, err
}

// metered keeps a damaged length from drawing the rest of a file into memory.
type metered struct {
	reader io.Reader
	used   int // since the last frame
}

func (m *metered) Read(p []byte) (int, error) {
	if m.used > MaxFrame {
		return 0, fmt.Errorf("a frame or block exceeds the limit of %d MiB", MaxFrame>>20)
	}
	n, err := m.reader.Read(p)
	m.used += n
	return n, err
}
