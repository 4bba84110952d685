// The comparisons with another library, in a module of their own so that it
// stays out of uesim's dependencies.
module github.com/uesim/uesim/bench

go 1.26.2

require (
	github.com/free5gc/nas v1.2.3
	github.com/stretchr/testify v1.12.1
	github.com/uesim/uesim v0.0.0-00010101000000-000000000000
)

require (
	github.com/aead/cmac v0.0.0-20160719120800-7af84192f0b1 // indirect
	github.com/sirupsen/logrus v1.9.3 // indirect
	github.com/tim-ywliu/nested-logrus-formatter v1.3.2 // indirect
	go.yaml.in/yaml/v3 v3.0.5 // indirect
	golang.org/x/sys v0.51.0 // indirect
)

replace github.com/uesim/uesim => ../
