o 2.149999999998
s OPTIMUM FOUND
v stools=6 tables=1 lathe
