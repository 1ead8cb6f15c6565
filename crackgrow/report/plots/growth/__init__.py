"""Pictures of growing cracks."""
