# The runs of one reading of nested_spider/fig3. It makes no figure.
shows: nested_spider_fig3
readings:
  "": {missing codes: zeroed, steps: best of its grid}
