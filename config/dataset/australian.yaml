title: Australian
kind: labelled
source: australian
recipe: scaled
options:
  rows: 690
  features: 14
pin: 7fccef401eaf9482f9e1bdbc0c0d3bc40a682cb8e6ace96c88807e56edde7b4f
