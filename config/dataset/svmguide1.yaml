title: svmguide1
kind: labelled
source: svmguide1
recipe: scaled
options:
  rows: 3089
  features: 4
pin: 6c748ca188a9f34719ec0852b3447d2aa48b79cbe3a8e1d02b30b01405dbf0c1
