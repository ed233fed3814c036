"""One recipe for each form of raw data.

A new data source is a file in `config/source/`, which says where its bytes are, and one in
`config/dataset/`, which names its recipe. If no recipe reads its form, add a function from `Raw`
to `Parsed` in this package, and give it a name in `prepare.RECIPES`.
"""
