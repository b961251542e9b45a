Minimize
 obj:
 -44.9867767608517 arc_depot_to_1
 -44.9867767608517 arc_depot_to_3
 +0.0 arc_depot_to_2
 -45.51066388364395 arc_1_to_2
 -44.9867767608517 arc_1_to_depot
 -44.9867767608517 arc_2_to_depot
 -89.9735535217034 arc_3_to_2
 -44.9867767608517 arc_3_to_depot
 + [
 +179.9471070434068 arc_1_to_2 * arc_depot_to_2
 +179.9471070434068 arc_1_to_depot * arc_1_to_2
 +179.9471070434068 arc_3_to_2 * arc_depot_to_2
 +179.9471070434068 arc_3_to_2 * arc_1_to_2
 +179.9471070434068 arc_3_to_depot * arc_3_to_2
 ] / 2
 +404.78902408990155
Subject To
Binary
 arc_depot_to_1
 arc_depot_to_3
 arc_depot_to_2
 arc_1_to_2
 arc_1_to_depot
 arc_2_to_depot
 arc_3_to_2
 arc_3_to_depot
End
