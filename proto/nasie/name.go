package nasie

// NetworkName is a name for a UE to show (TS 24.008 §10.5.3.5a). The empty name is an absent IE.
type NetworkName string
