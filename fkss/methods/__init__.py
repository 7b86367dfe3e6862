"""The methods that find selections and bounds, each in a folder or file of its own."""
