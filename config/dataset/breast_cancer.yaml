title: Breast-cancer
kind: labelled
source: breast_cancer
recipe: scaled
options:
  rows: 683
  features: 10
pin: ee80b482fc1315226afd4ac2787013180c5b9d976c190bad7ebb5cc0296de2ee
