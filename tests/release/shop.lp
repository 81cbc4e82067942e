Maximize
 profit: 0.333333333333 stools + 0.2 tables - 0.05 ｌａｔｈｅ
Subject To
 wood: 2 stools + 3 tables - 4 ｌａｔｈｅ <= 12
 order: tables >= 1
Bounds
 stools <= 9
 -2 <= tables <= 7
Generals
 stools tables
Binaries
 ｌａｔｈｅ
End
