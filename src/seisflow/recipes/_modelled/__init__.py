"""The modelled fields on which the recipes are shown."""
