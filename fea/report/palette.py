"""The colours of plots and pictures."""

INK, BLUE, ORANGE, RED, GREEN, GREY = "#1c2330", "#3b6ea5", "#d97706", "#cc2222", "#1a7f37", "#778088"
