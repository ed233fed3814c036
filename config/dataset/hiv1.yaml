title: HIV-1
kind: labelled
source: hiv1
recipe: octamers
options:
  rows: 6590
pin: d83e7ce3204bfa610e7cc1f21ba5cbc43f7ec8045ef3a144ac6ffaea36ada96d
