package capture

import (
	"encoding/binary"
	"fmt"
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/uesim/uesim/internal/capture/sctp"
	"github.com/uesim/uesim/nas"
)

// The link types that gopacket has no name for. srsRAN gives meaning to some of
// those that are kept for private use.
const (
	linkRawBSD      layers.LinkType = 12
	linkRawOpenBSD  layers.LinkType = 14
	linkSrsNAS      layers.LinkType = 148
	linkSrsS1AP     layers.LinkType = 150
	linkSrsNAS5GS   layers.LinkType = 151
	linkSrsNGAP     layers.LinkType = 152
	linkSCTP        layers.LinkType = 248
	linkExportedPDU layers.LinkType = 252
)

// The UDP ports that lead on to NAS.
const (
	portGSMTAP     = 4729
	portVXLAN      = 4789
	portLinuxVXLAN = 8472
	portSCTP       = 9899
)

var udpNames = map[uint16]string{53: "DNS", 2123: "GTP-C", 2152: "GTP-U", 5060: "SIP", 8805: "PFCP"}

// maxLayers bounds the tags and tunnels around one packet.
const maxLayers = 16

// linkLayers holds a decoder for each header, so that none is allocated.
type linkLayers struct {
	ethernet layers.Ethernet
	vlan     layers.Dot1Q
	cooked   layers.LinuxSLL
	cooked2  layers.LinuxSLL2
	loopback layers.Loopback
	ip4      layers.IPv4
	ip6      layers.IPv6
	gre      layers.GRE
	udp      layers.UDP
	vxlan    layers.VXLAN
	depth    int
}

// open decodes a header. A packet that is malformed there is passed over.
func (r *Reader) open(layer gopacket.DecodingLayer, data []byte) bool {
	r.link.depth++
	if r.link.depth > maxLayers || layer.DecodeFromBytes(data, gopacket.NilDecodeFeedback) != nil {
		r.passOver("malformed packets")
		return false
	}
	return true
}

func (r *Reader) readFrame(f frame) {
	l := &r.link
	l.depth = 0
	switch f.link {
	case layers.LinkTypeEthernet:
		r.readEthertype(layers.EthernetTypeTransparentEthernetBridging, f.data)
	case layers.LinkTypeLinuxSLL:
		if r.open(&l.cooked, f.data) {
			r.readEthertype(l.cooked.EthernetType, l.cooked.Payload)
		}
	case layers.LinkTypeLinuxSLL2:
		if r.open(&l.cooked2, f.data) {
			r.readEthertype(l.cooked2.ProtocolType, l.cooked2.Payload)
		}
	case layers.LinkTypeNull, layers.LinkTypeLoop:
		if r.open(&l.loopback, f.data) {
			r.readIP(l.loopback.Payload)
		}
	case layers.LinkTypeRaw, layers.LinkTypeIPv4, layers.LinkTypeIPv6, linkRawBSD, linkRawOpenBSD:
		r.readIP(f.data)
	case linkSCTP:
		r.readSCTP(netip.Addr{}, netip.Addr{}, f.data)
	case linkSrsS1AP:
		r.readRAN(nas.EPS, sctp.Message{Data: f.data})
	case linkSrsNGAP:
		r.readRAN(nas.FiveGS, sctp.Message{Data: f.data})
	case linkSrsNAS, linkSrsNAS5GS:
		r.readBareNAS(logKey{}, nas.Opt[nas.Direction]{}, f.data)
	case linkExportedPDU:
		r.readExported(f.data)
	default:
		r.passOver(fmt.Sprintf("link type %d", uint16(f.link)))
	}
}

func (r *Reader) readEthertype(kind layers.EthernetType, data []byte) {
	const oldQinQ = 0x9100
	switch l := &r.link; kind {
	case layers.EthernetTypeTransparentEthernetBridging:
		if r.open(&l.ethernet, data) {
			r.readEthertype(l.ethernet.EthernetType, l.ethernet.Payload)
		}
	case layers.EthernetTypeDot1Q, layers.EthernetTypeQinQ, oldQinQ:
		if r.open(&l.vlan, data) {
			r.readEthertype(l.vlan.Type, l.vlan.Payload)
		}
	case layers.EthernetTypeIPv4, layers.EthernetTypeIPv6:
		r.readIP(data)
	default:
		r.passOver("frames without IP")
	}
}

// datagram is the payload of an IP packet.
type datagram struct {
	from, to netip.Addr
	protocol layers.IPProtocol
	data     []byte
}

func (r *Reader) readIP(packet []byte) {
	if len(packet) > 0 && packet[0]>>4 == 6 {
		r.readIPv6(packet)
		return
	}
	ip := &r.link.ip4
	if !r.open(ip, packet) {
		return
	}
	d := datagram{netip.AddrFrom4([4]byte(ip.SrcIP)), netip.AddrFrom4([4]byte(ip.DstIP)), ip.Protocol, ip.Payload}
	if more := ip.Flags&layers.IPv4MoreFragments != 0; more || ip.FragOffset > 0 {
		r.readFragment(d, uint32(ip.Id), 8*int(ip.FragOffset), more)
		return
	}
	r.readDatagram(d)
}

func (r *Reader) readIPv6(packet []byte) {
	ip := &r.link.ip6
	if !r.open(ip, packet) {
		return
	}
	d := datagram{netip.AddrFrom16([16]byte(ip.SrcIP)), netip.AddrFrom16([16]byte(ip.DstIP)), ip.NextHeader, ip.Payload}
	if ip.HopByHop != nil {
		d.protocol = ip.HopByHop.NextHeader
	}
	for len(d.data) >= 8 {
		header := d.data
		switch d.protocol {
		case layers.IPProtocolIPv6Routing, layers.IPProtocolIPv6Destination:
			d.protocol, d.data = layers.IPProtocol(header[0]), header[min(8+8*int(header[1]), len(header)):]
		case layers.IPProtocolIPv6Fragment:
			d.protocol, d.data = layers.IPProtocol(header[0]), header[8:]
			place := binary.BigEndian.Uint16(header[2:])
			r.readFragment(d, binary.BigEndian.Uint32(header[4:]), int(place&^7), place&1 != 0)
			return
		default:
			r.readDatagram(d)
			return
		}
	}
}

func (r *Reader) readDatagram(d datagram) {
	switch l := &r.link; d.protocol {
	case layers.IPProtocolSCTP:
		r.readSCTP(d.from, d.to, d.data)
	case layers.IPProtocolUDP:
		if r.open(&l.udp, d.data) {
			r.readUDP(d, uint16(l.udp.SrcPort), uint16(l.udp.DstPort), l.udp.Payload)
		}
	case layers.IPProtocolIPv4, layers.IPProtocolIPv6:
		r.readIP(d.data)
	case layers.IPProtocolGRE:
		if r.open(&l.gre, d.data) {
			r.readEthertype(l.gre.Protocol, l.gre.Payload)
		}
	case layers.IPProtocolTCP:
		r.passOver("TCP")
	case layers.IPProtocolESP:
		r.passOver("IPsec ESP")
	default:
		r.passOver("other IP")
	}
}

func (r *Reader) readUDP(d datagram, from, to uint16, data []byte) {
	switch {
	case to == portGSMTAP || from == portGSMTAP:
		r.readGSMTAP(d.from, data)
	case to == portSCTP || from == portSCTP:
		r.readSCTP(d.from, d.to, data)
	case to == portVXLAN || to == portLinuxVXLAN:
		if r.open(&r.link.vxlan, data) {
			r.readEthertype(layers.EthernetTypeTransparentEthernetBridging, r.link.vxlan.Payload)
		}
	case udpNames[to] != "":
		r.passOver(udpNames[to])
	case udpNames[from] != "":
		r.passOver(udpNames[from])
	default:
		r.passOver("UDP")
	}
}
