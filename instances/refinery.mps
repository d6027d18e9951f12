* Written by refinery.py, which explains the model.
NAME refinery
OBJSENSE
    MAX
ROWS
 N  profit
 E  naphtha_jan
 E  kerosene_jan
 E  gasoil_jan
 E  residue_jan
 E  reformate_jan
 E  catgas_jan
 E  cycleoil_jan
 G  distillation_jan
 G  octane_premium_jan
 L  vapour_premium_jan
 G  octane_regular_jan
 L  vapour_regular_jan
 L  vapour_jet_jan
 G  cetane_diesel_jan
 L  viscosity_fueloil_jan
 E  premium_jan
 E  regular_jan
 E  jet_jan
 E  diesel_jan
 E  fueloil_jan
 E  naphtha_feb
 E  kerosene_feb
 E  gasoil_feb
 E  residue_feb
 E  reformate_feb
 E  catgas_feb
 E  cycleoil_feb
 G  distillation_feb
 G  swing_feb
 G  octane_premium_feb
 L  vapour_premium_feb
 G  octane_regular_feb
 L  vapour_regular_feb
 L  vapour_jet_feb
 G  cetane_diesel_feb
 L  viscosity_fueloil_feb
 E  premium_feb
 E  regular_feb
 E  jet_feb
 E  diesel_feb
 E  fueloil_feb
 E  naphtha_mar
 E  kerosene_mar
 E  gasoil_mar
 E  residue_mar
 E  reformate_mar
 E  catgas_mar
 E  cycleoil_mar
 G  distillation_mar
 G  swing_mar
 G  octane_premium_mar
 L  vapour_premium_mar
 G  octane_regular_mar
 L  vapour_regular_mar
 L  vapour_jet_mar
 G  cetane_diesel_mar
 L  viscosity_fueloil_mar
 E  premium_mar
 E  regular_mar
 E  jet_mar
 E  diesel_mar
 E  fueloil_mar
 E  naphtha_apr
 E  kerosene_apr
 E  gasoil_apr
 E  residue_apr
 E  reformate_apr
 E  catgas_apr
 E  cycleoil_apr
 G  distillation_apr
 G  swing_apr
 G  octane_premium_apr
 L  vapour_premium_apr
 G  octane_regular_apr
 L  vapour_regular_apr
 L  vapour_jet_apr
 G  cetane_diesel_apr
 L  viscosity_fueloil_apr
 E  premium_apr
 E  regular_apr
 E  jet_apr
 E  diesel_apr
 E  fueloil_apr
 E  naphtha_may
 E  kerosene_may
 E  gasoil_may
 E  residue_may
 E  reformate_may
 E  catgas_may
 E  cycleoil_may
 G  distillation_may
 G  swing_may
 G  octane_premium_may
 L  vapour_premium_may
 G  octane_regular_may
 L  vapour_regular_may
 L  vapour_jet_may
 G  cetane_diesel_may
 L  viscosity_fueloil_may
 E  premium_may
 E  regular_may
 E  jet_may
 E  diesel_may
 E  fueloil_may
 E  naphtha_jun
 E  kerosene_jun
 E  gasoil_jun
 E  residue_jun
 E  reformate_jun
 E  catgas_jun
 E  cycleoil_jun
 G  distillation_jun
 G  swing_jun
 G  octane_premium_jun
 L  vapour_premium_jun
 G  octane_regular_jun
 L  vapour_regular_jun
 L  vapour_jet_jun
 G  cetane_diesel_jun
 L  viscosity_fueloil_jun
 E  premium_jun
 E  regular_jun
 E  jet_jun
 E  diesel_jun
 E  fueloil_jun
 E  naphtha_jul
 E  kerosene_jul
 E  gasoil_jul
 E  residue_jul
 E  reformate_jul
 E  catgas_jul
 E  cycleoil_jul
 G  distillation_jul
 G  swing_jul
 G  octane_premium_jul
 L  vapour_premium_jul
 G  octane_regular_jul
 L  vapour_regular_jul
 L  vapour_jet_jul
 G  cetane_diesel_jul
 L  viscosity_fueloil_jul
 E  premium_jul
 E  regular_jul
 E  jet_jul
 E  diesel_jul
 E  fueloil_jul
 E  naphtha_aug
 E  kerosene_aug
 E  gasoil_aug
 E  residue_aug
 E  reformate_aug
 E  catgas_aug
 E  cycleoil_aug
 G  distillation_aug
 G  swing_aug
 G  octane_premium_aug
 L  vapour_premium_aug
 G  octane_regular_aug
 L  vapour_regular_aug
 L  vapour_jet_aug
 G  cetane_diesel_aug
 L  viscosity_fueloil_aug
 E  premium_aug
 E  regular_aug
 E  jet_aug
 E  diesel_aug
 E  fueloil_aug
 E  naphtha_sep
 E  kerosene_sep
 E  gasoil_sep
 E  residue_sep
 E  reformate_sep
 E  catgas_sep
 E  cycleoil_sep
 G  distillation_sep
 G  swing_sep
 G  octane_premium_sep
 L  vapour_premium_sep
 G  octane_regular_sep
 L  vapour_regular_sep
 L  vapour_jet_sep
 G  cetane_diesel_sep
 L  viscosity_fueloil_sep
 E  premium_sep
 E  regular_sep
 E  jet_sep
 E  diesel_sep
 E  fueloil_sep
 E  naphtha_oct
 E  kerosene_oct
 E  gasoil_oct
 E  residue_oct
 E  reformate_oct
 E  catgas_oct
 E  cycleoil_oct
 G  distillation_oct
 G  swing_oct
 G  octane_premium_oct
 L  vapour_premium_oct
 G  octane_regular_oct
 L  vapour_regular_oct
 L  vapour_jet_oct
 G  cetane_diesel_oct
 L  viscosity_fueloil_oct
 E  premium_oct
 E  regular_oct
 E  jet_oct
 E  diesel_oct
 E  fueloil_oct
 E  naphtha_nov
 E  kerosene_nov
 E  gasoil_nov
 E  residue_nov
 E  reformate_nov
 E  catgas_nov
 E  cycleoil_nov
 G  distillation_nov
 G  swing_nov
 G  octane_premium_nov
 L  vapour_premium_nov
 G  octane_regular_nov
 L  vapour_regular_nov
 L  vapour_jet_nov
 G  cetane_diesel_nov
 L  viscosity_fueloil_nov
 E  premium_nov
 E  regular_nov
 E  jet_nov
 E  diesel_nov
 E  fueloil_nov
 E  naphtha_dec
 E  kerosene_dec
 E  gasoil_dec
 E  residue_dec
 E  reformate_dec
 E  catgas_dec
 E  cycleoil_dec
 G  distillation_dec
 G  swing_dec
 G  octane_premium_dec
 L  vapour_premium_dec
 G  octane_regular_dec
 L  vapour_regular_dec
 L  vapour_jet_dec
 G  cetane_diesel_dec
 L  viscosity_fueloil_dec
 E  premium_dec
 E  regular_dec
 E  jet_dec
 E  diesel_dec
 E  fueloil_dec
COLUMNS
    buy_light_jan                profit                       -84.5
    buy_light_jan                distillation_jan             1
    buy_light_jan                swing_feb                    -1
    buy_light_jan                naphtha_jan                  0.33
    buy_light_jan                kerosene_jan                 0.17
    buy_light_jan                gasoil_jan                   0.31
    buy_light_jan                residue_jan                  0.17
    buy_medium_jan               profit                       -79.5
    buy_medium_jan               distillation_jan             1
    buy_medium_jan               swing_feb                    -1
    buy_medium_jan               naphtha_jan                  0.24
    buy_medium_jan               kerosene_jan                 0.14
    buy_medium_jan               gasoil_jan                   0.33
    buy_medium_jan               residue_jan                  0.27
    buy_heavy_jan                profit                       -71.5
    buy_heavy_jan                distillation_jan             1
    buy_heavy_jan                swing_feb                    -1
    buy_heavy_jan                naphtha_jan                  0.13
    buy_heavy_jan                kerosene_jan                 0.09
    buy_heavy_jan                gasoil_jan                   0.3
    buy_heavy_jan                residue_jan                  0.46
    run_reformer_jan             profit                       -4
    run_reformer_jan             naphtha_jan                  -1
    run_reformer_jan             reformate_jan                0.86
    run_cracker_jan              profit                       -3.5
    run_cracker_jan              gasoil_jan                   -1
    run_cracker_jan              catgas_jan                   0.62
    run_cracker_jan              cycleoil_jan                 0.36
    run_coker_jan                profit                       -6
    run_coker_jan                residue_jan                  -1
    run_coker_jan                naphtha_jan                  0.2
    run_coker_jan                gasoil_jan                   0.52
    blend_naphtha_premium_jan    naphtha_jan                  -1
    blend_naphtha_premium_jan    premium_jan                  1
    blend_naphtha_premium_jan    octane_premium_jan           -25
    blend_naphtha_premium_jan    vapour_premium_jan           4.5
    blend_reformate_premium_jan  reformate_jan                -1
    blend_reformate_premium_jan  premium_jan                  1
    blend_reformate_premium_jan  octane_premium_jan           6
    blend_reformate_premium_jan  vapour_premium_jan           -3
    blend_catgas_premium_jan     catgas_jan                   -1
    blend_catgas_premium_jan     premium_jan                  1
    blend_catgas_premium_jan     octane_premium_jan           -3
    blend_catgas_premium_jan     vapour_premium_jan           0.5
    blend_naphtha_regular_jan    naphtha_jan                  -1
    blend_naphtha_regular_jan    regular_jan                  1
    blend_naphtha_regular_jan    octane_regular_jan           -18
    blend_naphtha_regular_jan    vapour_regular_jan           3.5
    blend_reformate_regular_jan  reformate_jan                -1
    blend_reformate_regular_jan  regular_jan                  1
    blend_reformate_regular_jan  octane_regular_jan           13
    blend_reformate_regular_jan  vapour_regular_jan           -4
    blend_catgas_regular_jan     catgas_jan                   -1
    blend_catgas_regular_jan     regular_jan                  1
    blend_catgas_regular_jan     octane_regular_jan           4
    blend_catgas_regular_jan     vapour_regular_jan           -0.5
    blend_kerosene_jet_jan       kerosene_jan                 -1
    blend_kerosene_jet_jan       jet_jan                      1
    blend_kerosene_jet_jan       vapour_jet_jan               -0.7
    blend_naphtha_jet_jan        naphtha_jan                  -1
    blend_naphtha_jet_jan        jet_jan                      1
    blend_naphtha_jet_jan        vapour_jet_jan               10.5
    blend_kerosene_diesel_jan    kerosene_jan                 -1
    blend_kerosene_diesel_jan    diesel_jan                   1
    blend_kerosene_diesel_jan    cetane_diesel_jan            -3
    blend_gasoil_diesel_jan      gasoil_jan                   -1
    blend_gasoil_diesel_jan      diesel_jan                   1
    blend_gasoil_diesel_jan      cetane_diesel_jan            5
    blend_cycleoil_diesel_jan    cycleoil_jan                 -1
    blend_cycleoil_diesel_jan    diesel_jan                   1
    blend_cycleoil_diesel_jan    cetane_diesel_jan            -24
    blend_residue_fueloil_jan    residue_jan                  -1
    blend_residue_fueloil_jan    fueloil_jan                  1
    blend_residue_fueloil_jan    viscosity_fueloil_jan        6
    blend_cycleoil_fueloil_jan   cycleoil_jan                 -1
    blend_cycleoil_fueloil_jan   fueloil_jan                  1
    blend_cycleoil_fueloil_jan   viscosity_fueloil_jan        -23
    blend_gasoil_fueloil_jan     gasoil_jan                   -1
    blend_gasoil_fueloil_jan     fueloil_jan                  1
    blend_gasoil_fueloil_jan     viscosity_fueloil_jan        -19
    sell_premium_jan             profit                       110.2
    sell_premium_jan             premium_jan                  -1
    stock_premium_jan            profit                       -0.6
    stock_premium_jan            premium_jan                  -1
    stock_premium_jan            premium_feb                  1
    sell_regular_jan             profit                       100.7
    sell_regular_jan             regular_jan                  -1
    stock_regular_jan            profit                       -0.6
    stock_regular_jan            regular_jan                  -1
    stock_regular_jan            regular_feb                  1
    sell_jet_jan                 profit                       99.5
    sell_jet_jan                 jet_jan                      -1
    stock_jet_jan                profit                       -0.6
    stock_jet_jan                jet_jan                      -1
    stock_jet_jan                jet_feb                      1
    sell_diesel_jan              profit                       108.15
    sell_diesel_jan              diesel_jan                   -1
    stock_diesel_jan             profit                       -0.6
    stock_diesel_jan             diesel_jan                   -1
    stock_diesel_jan             diesel_feb                   1
    sell_fueloil_jan             profit                       67.2
    sell_fueloil_jan             fueloil_jan                  -1
    stock_fueloil_jan            profit                       -0.6
    stock_fueloil_jan            fueloil_jan                  -1
    stock_fueloil_jan            fueloil_feb                  1
    buy_light_feb                profit                       -84.5
    buy_light_feb                distillation_feb             1
    buy_light_feb                swing_feb                    1
    buy_light_feb                swing_mar                    -1
    buy_light_feb                naphtha_feb                  0.33
    buy_light_feb                kerosene_feb                 0.17
    buy_light_feb                gasoil_feb                   0.31
    buy_light_feb                residue_feb                  0.17
    buy_medium_feb               profit                       -79.5
    buy_medium_feb               distillation_feb             1
    buy_medium_feb               swing_feb                    1
    buy_medium_feb               swing_mar                    -1
    buy_medium_feb               naphtha_feb                  0.24
    buy_medium_feb               kerosene_feb                 0.14
    buy_medium_feb               gasoil_feb                   0.33
    buy_medium_feb               residue_feb                  0.27
    buy_heavy_feb                profit                       -71.5
    buy_heavy_feb                distillation_feb             1
    buy_heavy_feb                swing_feb                    1
    buy_heavy_feb                swing_mar                    -1
    buy_heavy_feb                naphtha_feb                  0.13
    buy_heavy_feb                kerosene_feb                 0.09
    buy_heavy_feb                gasoil_feb                   0.3
    buy_heavy_feb                residue_feb                  0.46
    run_reformer_feb             profit                       -4
    run_reformer_feb             naphtha_feb                  -1
    run_reformer_feb             reformate_feb                0.86
    run_cracker_feb              profit                       -3.5
    run_cracker_feb              gasoil_feb                   -1
    run_cracker_feb              catgas_feb                   0.62
    run_cracker_feb              cycleoil_feb                 0.36
    run_coker_feb                profit                       -6
    run_coker_feb                residue_feb                  -1
    run_coker_feb                naphtha_feb                  0.2
    run_coker_feb                gasoil_feb                   0.52
    blend_naphtha_premium_feb    naphtha_feb                  -1
    blend_naphtha_premium_feb    premium_feb                  1
    blend_naphtha_premium_feb    octane_premium_feb           -25
    blend_naphtha_premium_feb    vapour_premium_feb           4.5
    blend_reformate_premium_feb  reformate_feb                -1
    blend_reformate_premium_feb  premium_feb                  1
    blend_reformate_premium_feb  octane_premium_feb           6
    blend_reformate_premium_feb  vapour_premium_feb           -3
    blend_catgas_premium_feb     catgas_feb                   -1
    blend_catgas_premium_feb     premium_feb                  1
    blend_catgas_premium_feb     octane_premium_feb           -3
    blend_catgas_premium_feb     vapour_premium_feb           0.5
    blend_naphtha_regular_feb    naphtha_feb                  -1
    blend_naphtha_regular_feb    regular_feb                  1
    blend_naphtha_regular_feb    octane_regular_feb           -18
    blend_naphtha_regular_feb    vapour_regular_feb           3.5
    blend_reformate_regular_feb  reformate_feb                -1
    blend_reformate_regular_feb  regular_feb                  1
    blend_reformate_regular_feb  octane_regular_feb           13
    blend_reformate_regular_feb  vapour_regular_feb           -4
    blend_catgas_regular_feb     catgas_feb                   -1
    blend_catgas_regular_feb     regular_feb                  1
    blend_catgas_regular_feb     octane_regular_feb           4
    blend_catgas_regular_feb     vapour_regular_feb           -0.5
    blend_kerosene_jet_feb       kerosene_feb                 -1
    blend_kerosene_jet_feb       jet_feb                      1
    blend_kerosene_jet_feb       vapour_jet_feb               -0.7
    blend_naphtha_jet_feb        naphtha_feb                  -1
    blend_naphtha_jet_feb        jet_feb                      1
    blend_naphtha_jet_feb        vapour_jet_feb               10.5
    blend_kerosene_diesel_feb    kerosene_feb                 -1
    blend_kerosene_diesel_feb    diesel_feb                   1
    blend_kerosene_diesel_feb    cetane_diesel_feb            -3
    blend_gasoil_diesel_feb      gasoil_feb                   -1
    blend_gasoil_diesel_feb      diesel_feb                   1
    blend_gasoil_diesel_feb      cetane_diesel_feb            5
    blend_cycleoil_diesel_feb    cycleoil_feb                 -1
    blend_cycleoil_diesel_feb    diesel_feb                   1
    blend_cycleoil_diesel_feb    cetane_diesel_feb            -24
    blend_residue_fueloil_feb    residue_feb                  -1
    blend_residue_fueloil_feb    fueloil_feb                  1
    blend_residue_fueloil_feb    viscosity_fueloil_feb        6
    blend_cycleoil_fueloil_feb   cycleoil_feb                 -1
    blend_cycleoil_fueloil_feb   fueloil_feb                  1
    blend_cycleoil_fueloil_feb   viscosity_fueloil_feb        -23
    blend_gasoil_fueloil_feb     gasoil_feb                   -1
    blend_gasoil_fueloil_feb     fueloil_feb                  1
    blend_gasoil_fueloil_feb     viscosity_fueloil_feb        -19
    sell_premium_feb             profit                       110.98
    sell_premium_feb             premium_feb                  -1
    stock_premium_feb            profit                       -0.6
    stock_premium_feb            premium_feb                  -1
    stock_premium_feb            premium_mar                  1
    sell_regular_feb             profit                       101.41
    sell_regular_feb             regular_feb                  -1
    stock_regular_feb            profit                       -0.6
    stock_regular_feb            regular_feb                  -1
    stock_regular_feb            regular_mar                  1
    sell_jet_feb                 profit                       98.8
    sell_jet_feb                 jet_feb                      -1
    stock_jet_feb                profit                       -0.6
    stock_jet_feb                jet_feb                      -1
    stock_jet_feb                jet_mar                      1
    sell_diesel_feb              profit                       107.46
    sell_diesel_feb              diesel_feb                   -1
    stock_diesel_feb             profit                       -0.6
    stock_diesel_feb             diesel_feb                   -1
    stock_diesel_feb             diesel_mar                   1
    sell_fueloil_feb             profit                       66.77
    sell_fueloil_feb             fueloil_feb                  -1
    stock_fueloil_feb            profit                       -0.6
    stock_fueloil_feb            fueloil_feb                  -1
    stock_fueloil_feb            fueloil_mar                  1
    buy_light_mar                profit                       -84.5
    buy_light_mar                distillation_mar             1
    buy_light_mar                swing_mar                    1
    buy_light_mar                swing_apr                    -1
    buy_light_mar                naphtha_mar                  0.33
    buy_light_mar                kerosene_mar                 0.17
    buy_light_mar                gasoil_mar                   0.31
    buy_light_mar                residue_mar                  0.17
    buy_medium_mar               profit                       -79.5
    buy_medium_mar               distillation_mar             1
    buy_medium_mar               swing_mar                    1
    buy_medium_mar               swing_apr                    -1
    buy_medium_mar               naphtha_mar                  0.24
    buy_medium_mar               kerosene_mar                 0.14
    buy_medium_mar               gasoil_mar                   0.33
    buy_medium_mar               residue_mar                  0.27
    buy_heavy_mar                profit                       -71.5
    buy_heavy_mar                distillation_mar             1
    buy_heavy_mar                swing_mar                    1
    buy_heavy_mar                swing_apr                    -1
    buy_heavy_mar                naphtha_mar                  0.13
    buy_heavy_mar                kerosene_mar                 0.09
    buy_heavy_mar                gasoil_mar                   0.3
    buy_heavy_mar                residue_mar                  0.46
    run_reformer_mar             profit                       -4
    run_reformer_mar             naphtha_mar                  -1
    run_reformer_mar             reformate_mar                0.86
    run_cracker_mar              profit                       -3.5
    run_cracker_mar              gasoil_mar                   -1
    run_cracker_mar              catgas_mar                   0.62
    run_cracker_mar              cycleoil_mar                 0.36
    run_coker_mar                profit                       -6
    run_coker_mar                residue_mar                  -1
    run_coker_mar                naphtha_mar                  0.2
    run_coker_mar                gasoil_mar                   0.52
    blend_naphtha_premium_mar    naphtha_mar                  -1
    blend_naphtha_premium_mar    premium_mar                  1
    blend_naphtha_premium_mar    octane_premium_mar           -25
    blend_naphtha_premium_mar    vapour_premium_mar           4.5
    blend_reformate_premium_mar  reformate_mar                -1
    blend_reformate_premium_mar  premium_mar                  1
    blend_reformate_premium_mar  octane_premium_mar           6
    blend_reformate_premium_mar  vapour_premium_mar           -3
    blend_catgas_premium_mar     catgas_mar                   -1
    blend_catgas_premium_mar     premium_mar                  1
    blend_catgas_premium_mar     octane_premium_mar           -3
    blend_catgas_premium_mar     vapour_premium_mar           0.5
    blend_naphtha_regular_mar    naphtha_mar                  -1
    blend_naphtha_regular_mar    regular_mar                  1
    blend_naphtha_regular_mar    octane_regular_mar           -18
    blend_naphtha_regular_mar    vapour_regular_mar           3.5
    blend_reformate_regular_mar  reformate_mar                -1
    blend_reformate_regular_mar  regular_mar                  1
    blend_reformate_regular_mar  octane_regular_mar           13
    blend_reformate_regular_mar  vapour_regular_mar           -4
    blend_catgas_regular_mar     catgas_mar                   -1
    blend_catgas_regular_mar     regular_mar                  1
    blend_catgas_regular_mar     octane_regular_mar           4
    blend_catgas_regular_mar     vapour_regular_mar           -0.5
    blend_kerosene_jet_mar       kerosene_mar                 -1
    blend_kerosene_jet_mar       jet_mar                      1
    blend_kerosene_jet_mar       vapour_jet_mar               -0.7
    blend_naphtha_jet_mar        naphtha_mar                  -1
    blend_naphtha_jet_mar        jet_mar                      1
    blend_naphtha_jet_mar        vapour_jet_mar               10.5
    blend_kerosene_diesel_mar    kerosene_mar                 -1
    blend_kerosene_diesel_mar    diesel_mar                   1
    blend_kerosene_diesel_mar    cetane_diesel_mar            -3
    blend_gasoil_diesel_mar      gasoil_mar                   -1
    blend_gasoil_diesel_mar      diesel_mar                   1
    blend_gasoil_diesel_mar      cetane_diesel_mar            5
    blend_cycleoil_diesel_mar    cycleoil_mar                 -1
    blend_cycleoil_diesel_mar    diesel_mar                   1
    blend_cycleoil_diesel_mar    cetane_diesel_mar            -24
    blend_residue_fueloil_mar    residue_mar                  -1
    blend_residue_fueloil_mar    fueloil_mar                  1
    blend_residue_fueloil_mar    viscosity_fueloil_mar        6
    blend_cycleoil_fueloil_mar   cycleoil_mar                 -1
    blend_cycleoil_fueloil_mar   fueloil_mar                  1
    blend_cycleoil_fueloil_mar   viscosity_fueloil_mar        -23
    blend_gasoil_fueloil_mar     gasoil_mar                   -1
    blend_gasoil_fueloil_mar     fueloil_mar                  1
    blend_gasoil_fueloil_mar     viscosity_fueloil_mar        -19
    sell_premium_mar             profit                       113.1
    sell_premium_mar             premium_mar                  -1
    stock_premium_mar            profit                       -0.6
    stock_premium_mar            premium_mar                  -1
    stock_premium_mar            premium_apr                  1
    sell_regular_mar             profit                       103.35
    sell_regular_mar             regular_mar                  -1
    stock_regular_mar            profit                       -0.6
    stock_regular_mar            regular_mar                  -1
    stock_regular_mar            regular_apr                  1
    sell_jet_mar                 profit                       99.5
    sell_jet_mar                 jet_mar                      -1
    stock_jet_mar                profit                       -0.6
    stock_jet_mar                jet_mar                      -1
    stock_jet_mar                jet_apr                      1
    sell_diesel_mar              profit                       105.57
    sell_diesel_mar              diesel_mar                   -1
    stock_diesel_mar             profit                       -0.6
    stock_diesel_mar             diesel_mar                   -1
    stock_diesel_mar             diesel_apr                   1
    sell_fueloil_mar             profit                       65.6
    sell_fueloil_mar             fueloil_mar                  -1
    stock_fueloil_mar            profit                       -0.6
    stock_fueloil_mar            fueloil_mar                  -1
    stock_fueloil_mar            fueloil_apr                  1
    buy_light_apr                profit                       -84.5
    buy_light_apr                distillation_apr             1
    buy_light_apr                swing_apr                    1
    buy_light_apr                swing_may                    -1
    buy_light_apr                naphtha_apr                  0.33
    buy_light_apr                kerosene_apr                 0.17
    buy_light_apr                gasoil_apr                   0.31
    buy_light_apr                residue_apr                  0.17
    buy_medium_apr               profit                       -79.5
    buy_medium_apr               distillation_apr             1
    buy_medium_apr               swing_apr                    1
    buy_medium_apr               swing_may                    -1
    buy_medium_apr               naphtha_apr                  0.24
    buy_medium_apr               kerosene_apr                 0.14
    buy_medium_apr               gasoil_apr                   0.33
    buy_medium_apr               residue_apr                  0.27
    buy_heavy_apr                profit                       -71.5
    buy_heavy_apr                distillation_apr             1
    buy_heavy_apr                swing_apr                    1
    buy_heavy_apr                swing_may                    -1
    buy_heavy_apr                naphtha_apr                  0.13
    buy_heavy_apr                kerosene_apr                 0.09
    buy_heavy_apr                gasoil_apr                   0.3
    buy_heavy_apr                residue_apr                  0.46
    run_reformer_apr             profit                       -4
    run_reformer_apr             naphtha_apr                  -1
    run_reformer_apr             reformate_apr                0.86
    run_cracker_apr              profit                       -3.5
    run_cracker_apr              gasoil_apr                   -1
    run_cracker_apr              catgas_apr                   0.62
    run_cracker_apr              cycleoil_apr                 0.36
    run_coker_apr                profit                       -6
    run_coker_apr                residue_apr                  -1
    run_coker_apr                naphtha_apr                  0.2
    run_coker_apr                gasoil_apr                   0.52
    blend_naphtha_premium_apr    naphtha_apr                  -1
    blend_naphtha_premium_apr    premium_apr                  1
    blend_naphtha_premium_apr    octane_premium_apr           -25
    blend_naphtha_premium_apr    vapour_premium_apr           4.5
    blend_reformate_premium_apr  reformate_apr                -1
    blend_reformate_premium_apr  premium_apr                  1
    blend_reformate_premium_apr  octane_premium_apr           6
    blend_reformate_premium_apr  vapour_premium_apr           -3
    blend_catgas_premium_apr     catgas_apr                   -1
    blend_catgas_premium_apr     premium_apr                  1
    blend_catgas_premium_apr     octane_premium_apr           -3
    blend_catgas_premium_apr     vapour_premium_apr           0.5
    blend_naphtha_regular_apr    naphtha_apr                  -1
    blend_naphtha_regular_apr    regular_apr                  1
    blend_naphtha_regular_apr    octane_regular_apr           -18
    blend_naphtha_regular_apr    vapour_regular_apr           3.5
    blend_reformate_regular_apr  reformate_apr                -1
    blend_reformate_regular_apr  regular_apr                  1
    blend_reformate_regular_apr  octane_regular_apr           13
    blend_reformate_regular_apr  vapour_regular_apr           -4
    blend_catgas_regular_apr     catgas_apr                   -1
    blend_catgas_regular_apr     regular_apr                  1
    blend_catgas_regular_apr     octane_regular_apr           4
    blend_catgas_regular_apr     vapour_regular_apr           -0.5
    blend_kerosene_jet_apr       kerosene_apr                 -1
    blend_kerosene_jet_apr       jet_apr                      1
    blend_kerosene_jet_apr       vapour_jet_apr               -0.7
    blend_naphtha_jet_apr        naphtha_apr                  -1
    blend_naphtha_jet_apr        jet_apr                      1
    blend_naphtha_jet_apr        vapour_jet_apr               10.5
    blend_kerosene_diesel_apr    kerosene_apr                 -1
    blend_kerosene_diesel_apr    diesel_apr                   1
    blend_kerosene_diesel_apr    cetane_diesel_apr            -3
    blend_gasoil_diesel_apr      gasoil_apr                   -1
    blend_gasoil_diesel_apr      diesel_apr                   1
    blend_gasoil_diesel_apr      cetane_diesel_apr            5
    blend_cycleoil_diesel_apr    cycleoil_apr                 -1
    blend_cycleoil_diesel_apr    diesel_apr                   1
    blend_cycleoil_diesel_apr    cetane_diesel_apr            -24
    blend_residue_fueloil_apr    residue_apr                  -1
    blend_residue_fueloil_apr    fueloil_apr                  1
    blend_residue_fueloil_apr    viscosity_fueloil_apr        6
    blend_cycleoil_fueloil_apr   cycleoil_apr                 -1
    blend_cycleoil_fueloil_apr   fueloil_apr                  1
    blend_cycleoil_fueloil_apr   viscosity_fueloil_apr        -23
    blend_gasoil_fueloil_apr     gasoil_apr                   -1
    blend_gasoil_fueloil_apr     fueloil_apr                  1
    blend_gasoil_fueloil_apr     viscosity_fueloil_apr        -19
    sell_premium_apr             profit                       116
    sell_premium_apr             premium_apr                  -1
    stock_premium_apr            profit                       -0.6
    stock_premium_apr            premium_apr                  -1
    stock_premium_apr            premium_may                  1
    sell_regular_apr             profit                       106
    sell_regular_apr             regular_apr                  -1
    stock_regular_apr            profit                       -0.6
    stock_regular_apr            regular_apr                  -1
    stock_regular_apr            regular_may                  1
    sell_jet_apr                 profit                       101.4
    sell_jet_apr                 jet_apr                      -1
    stock_jet_apr                profit                       -0.6
    stock_jet_apr                jet_apr                      -1
    stock_jet_apr                jet_may                      1
    sell_diesel_apr              profit                       103
    sell_diesel_apr              diesel_apr                   -1
    stock_diesel_apr             profit                       -0.6
    stock_diesel_apr             diesel_apr                   -1
    stock_diesel_apr             diesel_may                   1
    sell_fueloil_apr             profit                       64
    sell_fueloil_apr             fueloil_apr                  -1
    stock_fueloil_apr            profit                       -0.6
    stock_fueloil_apr            fueloil_apr                  -1
    stock_fueloil_apr            fueloil_may                  1
    buy_light_may                profit                       -84.5
    buy_light_may                distillation_may             1
    buy_light_may                swing_may                    1
    buy_light_may                swing_jun                    -1
    buy_light_may                naphtha_may                  0.33
    buy_light_may                kerosene_may                 0.17
    buy_light_may                gasoil_may                   0.31
    buy_light_may                residue_may                  0.17
    buy_medium_may               profit                       -79.5
    buy_medium_may               distillation_may             1
    buy_medium_may               swing_may                    1
    buy_medium_may               swing_jun                    -1
    buy_medium_may               naphtha_may                  0.24
    buy_medium_may               kerosene_may                 0.14
    buy_medium_may               gasoil_may                   0.33
    buy_medium_may               residue_may                  0.27
    buy_heavy_may                profit                       -71.5
    buy_heavy_may                distillation_may             1
    buy_heavy_may                swing_may                    1
    buy_heavy_may                swing_jun                    -1
    buy_heavy_may                naphtha_may                  0.13
    buy_heavy_may                kerosene_may                 0.09
    buy_heavy_may                gasoil_may                   0.3
    buy_heavy_may                residue_may                  0.46
    run_reformer_may             profit                       -4
    run_reformer_may             naphtha_may                  -1
    run_reformer_may             reformate_may                0.86
    run_cracker_may              profit                       -3.5
    run_cracker_may              gasoil_may                   -1
    run_cracker_may              catgas_may                   0.62
    run_cracker_may              cycleoil_may                 0.36
    run_coker_may                profit                       -6
    run_coker_may                residue_may                  -1
    run_coker_may                naphtha_may                  0.2
    run_coker_may                gasoil_may                   0.52
    blend_naphtha_premium_may    naphtha_may                  -1
    blend_naphtha_premium_may    premium_may                  1
    blend_naphtha_premium_may    octane_premium_may           -25
    blend_naphtha_premium_may    vapour_premium_may           4.5
    blend_reformate_premium_may  reformate_may                -1
    blend_reformate_premium_may  premium_may                  1
    blend_reformate_premium_may  octane_premium_may           6
    blend_reformate_premium_may  vapour_premium_may           -3
    blend_catgas_premium_may     catgas_may                   -1
    blend_catgas_premium_may     premium_may                  1
    blend_catgas_premium_may     octane_premium_may           -3
    blend_catgas_premium_may     vapour_premium_may           0.5
    blend_naphtha_regular_may    naphtha_may                  -1
    blend_naphtha_regular_may    regular_may                  1
    blend_naphtha_regular_may    octane_regular_may           -18
    blend_naphtha_regular_may    vapour_regular_may           3.5
    blend_reformate_regular_may  reformate_may                -1
    blend_reformate_regular_may  regular_may                  1
    blend_reformate_regular_may  octane_regular_may           13
    blend_reformate_regular_may  vapour_regular_may           -4
    blend_catgas_regular_may     catgas_may                   -1
    blend_catgas_regular_may     regular_may                  1
    blend_catgas_regular_may     octane_regular_may           4
    blend_catgas_regular_may     vapour_regular_may           -0.5
    blend_kerosene_jet_may       kerosene_may                 -1
    blend_kerosene_jet_may       jet_may                      1
    blend_kerosene_jet_may       vapour_jet_may               -0.7
    blend_naphtha_jet_may        naphtha_may                  -1
    blend_naphtha_jet_may        jet_may                      1
    blend_naphtha_jet_may        vapour_jet_may               10.5
    blend_kerosene_diesel_may    kerosene_may                 -1
    blend_kerosene_diesel_may    diesel_may                   1
    blend_kerosene_diesel_may    cetane_diesel_may            -3
    blend_gasoil_diesel_may      gasoil_may                   -1
    blend_gasoil_diesel_may      diesel_may                   1
    blend_gasoil_diesel_may      cetane_diesel_may            5
    blend_cycleoil_diesel_may    cycleoil_may                 -1
    blend_cycleoil_diesel_may    diesel_may                   1
    blend_cycleoil_diesel_may    cetane_diesel_may            -24
    blend_residue_fueloil_may    residue_may                  -1
    blend_residue_fueloil_may    fueloil_may                  1
    blend_residue_fueloil_may    viscosity_fueloil_may        6
    blend_cycleoil_fueloil_may   cycleoil_may                 -1
    blend_cycleoil_fueloil_may   fueloil_may                  1
    blend_cycleoil_fueloil_may   viscosity_fueloil_may        -23
    blend_gasoil_fueloil_may     gasoil_may                   -1
    blend_gasoil_fueloil_may     fueloil_may                  1
    blend_gasoil_fueloil_may     viscosity_fueloil_may        -19
    sell_premium_may             profit                       118.9
    sell_premium_may             premium_may                  -1
    stock_premium_may            profit                       -0.6
    stock_premium_may            premium_may                  -1
    stock_premium_may            premium_jun                  1
    sell_regular_may             profit                       108.65
    sell_regular_may             regular_may                  -1
    stock_regular_may            profit                       -0.6
    stock_regular_may            regular_may                  -1
    stock_regular_may            regular_jun                  1
    sell_jet_may                 profit                       104
    sell_jet_may                 jet_may                      -1
    stock_jet_may                profit                       -0.6
    stock_jet_may                jet_may                      -1
    stock_jet_may                jet_jun                      1
    sell_diesel_may              profit                       100.42
    sell_diesel_may              diesel_may                   -1
    stock_diesel_may             profit                       -0.6
    stock_diesel_may             diesel_may                   -1
    stock_diesel_may             diesel_jun                   1
    sell_fueloil_may             profit                       62.4
    sell_fueloil_may             fueloil_may                  -1
    stock_fueloil_may            profit                       -0.6
    stock_fueloil_may            fueloil_may                  -1
    stock_fueloil_may            fueloil_jun                  1
    buy_light_jun                profit                       -84.5
    buy_light_jun                distillation_jun             1
    buy_light_jun                swing_jun                    1
    buy_light_jun                swing_jul                    -1
    buy_light_jun                naphtha_jun                  0.33
    buy_light_jun                kerosene_jun                 0.17
    buy_light_jun                gasoil_jun                   0.31
    buy_light_jun                residue_jun                  0.17
    buy_medium_jun               profit                       -79.5
    buy_medium_jun               distillation_jun             1
    buy_medium_jun               swing_jun                    1
    buy_medium_jun               swing_jul                    -1
    buy_medium_jun               naphtha_jun                  0.24
    buy_medium_jun               kerosene_jun                 0.14
    buy_medium_jun               gasoil_jun                   0.33
    buy_medium_jun               residue_jun                  0.27
    buy_heavy_jun                profit                       -71.5
    buy_heavy_jun                distillation_jun             1
    buy_heavy_jun                swing_jun                    1
    buy_heavy_jun                swing_jul                    -1
    buy_heavy_jun                naphtha_jun                  0.13
    buy_heavy_jun                kerosene_jun                 0.09
    buy_heavy_jun                gasoil_jun                   0.3
    buy_heavy_jun                residue_jun                  0.46
    run_reformer_jun             profit                       -4
    run_reformer_jun             naphtha_jun                  -1
    run_reformer_jun             reformate_jun                0.86
    run_cracker_jun              profit                       -3.5
    run_cracker_jun              gasoil_jun                   -1
    run_cracker_jun              catgas_jun                   0.62
    run_cracker_jun              cycleoil_jun                 0.36
    run_coker_jun                profit                       -6
    run_coker_jun                residue_jun                  -1
    run_coker_jun                naphtha_jun                  0.2
    run_coker_jun                gasoil_jun                   0.52
    blend_naphtha_premium_jun    naphtha_jun                  -1
    blend_naphtha_premium_jun    premium_jun                  1
    blend_naphtha_premium_jun    octane_premium_jun           -25
    blend_naphtha_premium_jun    vapour_premium_jun           4.5
    blend_reformate_premium_jun  reformate_jun                -1
    blend_reformate_premium_jun  premium_jun                  1
    blend_reformate_premium_jun  octane_premium_jun           6
    blend_reformate_premium_jun  vapour_premium_jun           -3
    blend_catgas_premium_jun     catgas_jun                   -1
    blend_catgas_premium_jun     premium_jun                  1
    blend_catgas_premium_jun     octane_premium_jun           -3
    blend_catgas_premium_jun     vapour_premium_jun           0.5
    blend_naphtha_regular_jun    naphtha_jun                  -1
    blend_naphtha_regular_jun    regular_jun                  1
    blend_naphtha_regular_jun    octane_regular_jun           -18
    blend_naphtha_regular_jun    vapour_regular_jun           3.5
    blend_reformate_regular_jun  reformate_jun                -1
    blend_reformate_regular_jun  regular_jun                  1
    blend_reformate_regular_jun  octane_regular_jun           13
    blend_reformate_regular_jun  vapour_regular_jun           -4
    blend_catgas_regular_jun     catgas_jun                   -1
    blend_catgas_regular_jun     regular_jun                  1
    blend_catgas_regular_jun     octane_regular_jun           4
    blend_catgas_regular_jun     vapour_regular_jun           -0.5
    blend_kerosene_jet_jun       kerosene_jun                 -1
    blend_kerosene_jet_jun       jet_jun                      1
    blend_kerosene_jet_jun       vapour_jet_jun               -0.7
    blend_naphtha_jet_jun        naphtha_jun                  -1
    blend_naphtha_jet_jun        jet_jun                      1
    blend_naphtha_jet_jun        vapour_jet_jun               10.5
    blend_kerosene_diesel_jun    kerosene_jun                 -1
    blend_kerosene_diesel_jun    diesel_jun                   1
    blend_kerosene_diesel_jun    cetane_diesel_jun            -3
    blend_gasoil_diesel_jun      gasoil_jun                   -1
    blend_gasoil_diesel_jun      diesel_jun                   1
    blend_gasoil_diesel_jun      cetane_diesel_jun            5
    blend_cycleoil_diesel_jun    cycleoil_jun                 -1
    blend_cycleoil_diesel_jun    diesel_jun                   1
    blend_cycleoil_diesel_jun    cetane_diesel_jun            -24
    blend_residue_fueloil_jun    residue_jun                  -1
    blend_residue_fueloil_jun    fueloil_jun                  1
    blend_residue_fueloil_jun    viscosity_fueloil_jun        6
    blend_cycleoil_fueloil_jun   cycleoil_jun                 -1
    blend_cycleoil_fueloil_jun   fueloil_jun                  1
    blend_cycleoil_fueloil_jun   viscosity_fueloil_jun        -23
    blend_gasoil_fueloil_jun     gasoil_jun                   -1
    blend_gasoil_fueloil_jun     fueloil_jun                  1
    blend_gasoil_fueloil_jun     viscosity_fueloil_jun        -19
    sell_premium_jun             profit                       121.02
    sell_premium_jun             premium_jun                  -1
    stock_premium_jun            profit                       -0.6
    stock_premium_jun            premium_jun                  -1
    stock_premium_jun            premium_jul                  1
    sell_regular_jun             profit                       110.59
    sell_regular_jun             regular_jun                  -1
    stock_regular_jun            profit                       -0.6
    stock_regular_jun            regular_jun                  -1
    stock_regular_jun            regular_jul                  1
    sell_jet_jun                 profit                       106.6
    sell_jet_jun                 jet_jun                      -1
    stock_jet_jun                profit                       -0.6
    stock_jet_jun                jet_jun                      -1
    stock_jet_jun                jet_jul                      1
    sell_diesel_jun              profit                       98.54
    sell_diesel_jun              diesel_jun                   -1
    stock_diesel_jun             profit                       -0.6
    stock_diesel_jun             diesel_jun                   -1
    stock_diesel_jun             diesel_jul                   1
    sell_fueloil_jun             profit                       61.23
    sell_fueloil_jun             fueloil_jun                  -1
    stock_fueloil_jun            profit                       -0.6
    stock_fueloil_jun            fueloil_jun                  -1
    stock_fueloil_jun            fueloil_jul                  1
    buy_light_jul                profit                       -84.5
    buy_light_jul                distillation_jul             1
    buy_light_jul                swing_jul                    1
    buy_light_jul                swing_aug                    -1
    buy_light_jul                naphtha_jul                  0.33
    buy_light_jul                kerosene_jul                 0.17
    buy_light_jul                gasoil_jul                   0.31
    buy_light_jul                residue_jul                  0.17
    buy_medium_jul               profit                       -79.5
    buy_medium_jul               distillation_jul             1
    buy_medium_jul               swing_jul                    1
    buy_medium_jul               swing_aug                    -1
    buy_medium_jul               naphtha_jul                  0.24
    buy_medium_jul               kerosene_jul                 0.14
    buy_medium_jul               gasoil_jul                   0.33
    buy_medium_jul               residue_jul                  0.27
    buy_heavy_jul                profit                       -71.5
    buy_heavy_jul                distillation_jul             1
    buy_heavy_jul                swing_jul                    1
    buy_heavy_jul                swing_aug                    -1
    buy_heavy_jul                naphtha_jul                  0.13
    buy_heavy_jul                kerosene_jul                 0.09
    buy_heavy_jul                gasoil_jul                   0.3
    buy_heavy_jul                residue_jul                  0.46
    run_reformer_jul             profit                       -4
    run_reformer_jul             naphtha_jul                  -1
    run_reformer_jul             reformate_jul                0.86
    run_cracker_jul              profit                       -3.5
    run_cracker_jul              gasoil_jul                   -1
    run_cracker_jul              catgas_jul                   0.62
    run_cracker_jul              cycleoil_jul                 0.36
    run_coker_jul                profit                       -6
    run_coker_jul                residue_jul                  -1
    run_coker_jul                naphtha_jul                  0.2
    run_coker_jul                gasoil_jul                   0.52
    blend_naphtha_premium_jul    naphtha_jul                  -1
    blend_naphtha_premium_jul    premium_jul                  1
    blend_naphtha_premium_jul    octane_premium_jul           -25
    blend_naphtha_premium_jul    vapour_premium_jul           4.5
    blend_reformate_premium_jul  reformate_jul                -1
    blend_reformate_premium_jul  premium_jul                  1
    blend_reformate_premium_jul  octane_premium_jul           6
    blend_reformate_premium_jul  vapour_premium_jul           -3
    blend_catgas_premium_jul     catgas_jul                   -1
    blend_catgas_premium_jul     premium_jul                  1
    blend_catgas_premium_jul     octane_premium_jul           -3
    blend_catgas_premium_jul     vapour_premium_jul           0.5
    blend_naphtha_regular_jul    naphtha_jul                  -1
    blend_naphtha_regular_jul    regular_jul                  1
    blend_naphtha_regular_jul    octane_regular_jul           -18
    blend_naphtha_regular_jul    vapour_regular_jul           3.5
    blend_reformate_regular_jul  reformate_jul                -1
    blend_reformate_regular_jul  regular_jul                  1
    blend_reformate_regular_jul  octane_regular_jul           13
    blend_reformate_regular_jul  vapour_regular_jul           -4
    blend_catgas_regular_jul     catgas_jul                   -1
    blend_catgas_regular_jul     regular_jul                  1
    blend_catgas_regular_jul     octane_regular_jul           4
    blend_catgas_regular_jul     vapour_regular_jul           -0.5
    blend_kerosene_jet_jul       kerosene_jul                 -1
    blend_kerosene_jet_jul       jet_jul                      1
    blend_kerosene_jet_jul       vapour_jet_jul               -0.7
    blend_naphtha_jet_jul        naphtha_jul                  -1
    blend_naphtha_jet_jul        jet_jul                      1
    blend_naphtha_jet_jul        vapour_jet_jul               10.5
    blend_kerosene_diesel_jul    kerosene_jul                 -1
    blend_kerosene_diesel_jul    diesel_jul                   1
    blend_kerosene_diesel_jul    cetane_diesel_jul            -3
    blend_gasoil_diesel_jul      gasoil_jul                   -1
    blend_gasoil_diesel_jul      diesel_jul                   1
    blend_gasoil_diesel_jul      cetane_diesel_jul            5
    blend_cycleoil_diesel_jul    cycleoil_jul                 -1
    blend_cycleoil_diesel_jul    diesel_jul                   1
    blend_cycleoil_diesel_jul    cetane_diesel_jul            -24
    blend_residue_fueloil_jul    residue_jul                  -1
    blend_residue_fueloil_jul    fueloil_jul                  1
    blend_residue_fueloil_jul    viscosity_fueloil_jul        6
    blend_cycleoil_fueloil_jul   cycleoil_jul                 -1
    blend_cycleoil_fueloil_jul   fueloil_jul                  1
    blend_cycleoil_fueloil_jul   viscosity_fueloil_jul        -23
    blend_gasoil_fueloil_jul     gasoil_jul                   -1
    blend_gasoil_fueloil_jul     fueloil_jul                  1
    blend_gasoil_fueloil_jul     viscosity_fueloil_jul        -19
    sell_premium_jul             profit                       121.8
    sell_premium_jul             premium_jul                  -1
    stock_premium_jul            profit                       -0.6
    stock_premium_jul            premium_jul                  -1
    stock_premium_jul            premium_aug                  1
    sell_regular_jul             profit                       111.3
    sell_regular_jul             regular_jul                  -1
    stock_regular_jul            profit                       -0.6
    stock_regular_jul            regular_jul                  -1
    stock_regular_jul            regular_aug                  1
    sell_jet_jul                 profit                       108.5
    sell_jet_jul                 jet_jul                      -1
    stock_jet_jul                profit                       -0.6
    stock_jet_jul                jet_jul                      -1
    stock_jet_jul                jet_aug                      1
    sell_diesel_jul              profit                       97.85
    sell_diesel_jul              diesel_jul                   -1
    stock_diesel_jul             profit                       -0.6
    stock_diesel_jul             diesel_jul                   -1
    stock_diesel_jul             diesel_aug                   1
    sell_fueloil_jul             profit                       60.8
    sell_fueloil_jul             fueloil_jul                  -1
    stock_fueloil_jul            profit                       -0.6
    stock_fueloil_jul            fueloil_jul                  -1
    stock_fueloil_jul            fueloil_aug                  1
    buy_light_aug                profit                       -84.5
    buy_light_aug                distillation_aug             1
    buy_light_aug                swing_aug                    1
    buy_light_aug                swing_sep                    -1
    buy_light_aug                naphtha_aug                  0.33
    buy_light_aug                kerosene_aug                 0.17
    buy_light_aug                gasoil_aug                   0.31
    buy_light_aug                residue_aug                  0.17
    buy_medium_aug               profit                       -79.5
    buy_medium_aug               distillation_aug             1
    buy_medium_aug               swing_aug                    1
    buy_medium_aug               swing_sep                    -1
    buy_medium_aug               naphtha_aug                  0.24
    buy_medium_aug               kerosene_aug                 0.14
    buy_medium_aug               gasoil_aug                   0.33
    buy_medium_aug               residue_aug                  0.27
    buy_heavy_aug                profit                       -71.5
    buy_heavy_aug                distillation_aug             1
    buy_heavy_aug                swing_aug                    1
    buy_heavy_aug                swing_sep                    -1
    buy_heavy_aug                naphtha_aug                  0.13
    buy_heavy_aug                kerosene_aug                 0.09
    buy_heavy_aug                gasoil_aug                   0.3
    buy_heavy_aug                residue_aug                  0.46
    run_reformer_aug             profit                       -4
    run_reformer_aug             naphtha_aug                  -1
    run_reformer_aug             reformate_aug                0.86
    run_cracker_aug              profit                       -3.5
    run_cracker_aug              gasoil_aug                   -1
    run_cracker_aug              catgas_aug                   0.62
    run_cracker_aug              cycleoil_aug                 0.36
    run_coker_aug                profit                       -6
    run_coker_aug                residue_aug                  -1
    run_coker_aug                naphtha_aug                  0.2
    run_coker_aug                gasoil_aug                   0.52
    blend_naphtha_premium_aug    naphtha_aug                  -1
    blend_naphtha_premium_aug    premium_aug                  1
    blend_naphtha_premium_aug    octane_premium_aug           -25
    blend_naphtha_premium_aug    vapour_premium_aug           4.5
    blend_reformate_premium_aug  reformate_aug                -1
    blend_reformate_premium_aug  premium_aug                  1
    blend_reformate_premium_aug  octane_premium_aug           6
    blend_reformate_premium_aug  vapour_premium_aug           -3
    blend_catgas_premium_aug     catgas_aug                   -1
    blend_catgas_premium_aug     premium_aug                  1
    blend_catgas_premium_aug     octane_premium_aug           -3
    blend_catgas_premium_aug     vapour_premium_aug           0.5
    blend_naphtha_regular_aug    naphtha_aug                  -1
    blend_naphtha_regular_aug    regular_aug                  1
    blend_naphtha_regular_aug    octane_regular_aug           -18
    blend_naphtha_regular_aug    vapour_regular_aug           3.5
    blend_reformate_regular_aug  reformate_aug                -1
    blend_reformate_regular_aug  regular_aug                  1
    blend_reformate_regular_aug  octane_regular_aug           13
    blend_reformate_regular_aug  vapour_regular_aug           -4
    blend_catgas_regular_aug     catgas_aug                   -1
    blend_catgas_regular_aug     regular_aug                  1
    blend_catgas_regular_aug     octane_regular_aug           4
    blend_catgas_regular_aug     vapour_regular_aug           -0.5
    blend_kerosene_jet_aug       kerosene_aug                 -1
    blend_kerosene_jet_aug       jet_aug                      1
    blend_kerosene_jet_aug       vapour_jet_aug               -0.7
    blend_naphtha_jet_aug        naphtha_aug                  -1
    blend_naphtha_jet_aug        jet_aug                      1
    blend_naphtha_jet_aug        vapour_jet_aug               10.5
    blend_kerosene_diesel_aug    kerosene_aug                 -1
    blend_kerosene_diesel_aug    diesel_aug                   1
    blend_kerosene_diesel_aug    cetane_diesel_aug            -3
    blend_gasoil_diesel_aug      gasoil_aug                   -1
    blend_gasoil_diesel_aug      diesel_aug                   1
    blend_gasoil_diesel_aug      cetane_diesel_aug            5
    blend_cycleoil_diesel_aug    cycleoil_aug                 -1
    blend_cycleoil_diesel_aug    diesel_aug                   1
    blend_cycleoil_diesel_aug    cetane_diesel_aug            -24
    blend_residue_fueloil_aug    residue_aug                  -1
    blend_residue_fueloil_aug    fueloil_aug                  1
    blend_residue_fueloil_aug    viscosity_fueloil_aug        6
    blend_cycleoil_fueloil_aug   cycleoil_aug                 -1
    blend_cycleoil_fueloil_aug   fueloil_aug                  1
    blend_cycleoil_fueloil_aug   viscosity_fueloil_aug        -23
    blend_gasoil_fueloil_aug     gasoil_aug                   -1
    blend_gasoil_fueloil_aug     fueloil_aug                  1
    blend_gasoil_fueloil_aug     viscosity_fueloil_aug        -19
    sell_premium_aug             profit                       121.02
    sell_premium_aug             premium_aug                  -1
    stock_premium_aug            profit                       -0.6
    stock_premium_aug            premium_aug                  -1
    stock_premium_aug            premium_sep                  1
    sell_regular_aug             profit                       110.59
    sell_regular_aug             regular_aug                  -1
    stock_regular_aug            profit                       -0.6
    stock_regular_aug            regular_aug                  -1
    stock_regular_aug            regular_sep                  1
    sell_jet_aug                 profit                       109.2
    sell_jet_aug                 jet_aug                      -1
    stock_jet_aug                profit                       -0.6
    stock_jet_aug                jet_aug                      -1
    stock_jet_aug                jet_sep                      1
    sell_diesel_aug              profit                       98.54
    sell_diesel_aug              diesel_aug                   -1
    stock_diesel_aug             profit                       -0.6
    stock_diesel_aug             diesel_aug                   -1
    stock_diesel_aug             diesel_sep                   1
    sell_fueloil_aug             profit                       61.23
    sell_fueloil_aug             fueloil_aug                  -1
    stock_fueloil_aug            profit                       -0.6
    stock_fueloil_aug            fueloil_aug                  -1
    stock_fueloil_aug            fueloil_sep                  1
    buy_light_sep                profit                       -84.5
    buy_light_sep                distillation_sep             1
    buy_light_sep                swing_sep                    1
    buy_light_sep                swing_oct                    -1
    buy_light_sep                naphtha_sep                  0.33
    buy_light_sep                kerosene_sep                 0.17
    buy_light_sep                gasoil_sep                   0.31
    buy_light_sep                residue_sep                  0.17
    buy_medium_sep               profit                       -79.5
    buy_medium_sep               distillation_sep             1
    buy_medium_sep               swing_sep                    1
    buy_medium_sep               swing_oct                    -1
    buy_medium_sep               naphtha_sep                  0.24
    buy_medium_sep               kerosene_sep                 0.14
    buy_medium_sep               gasoil_sep                   0.33
    buy_medium_sep               residue_sep                  0.27
    buy_heavy_sep                profit                       -71.5
    buy_heavy_sep                distillation_sep             1
    buy_heavy_sep                swing_sep                    1
    buy_heavy_sep                swing_oct                    -1
    buy_heavy_sep                naphtha_sep                  0.13
    buy_heavy_sep                kerosene_sep                 0.09
    buy_heavy_sep                gasoil_sep                   0.3
    buy_heavy_sep                residue_sep                  0.46
    run_reformer_sep             profit                       -4
    run_reformer_sep             naphtha_sep                  -1
    run_reformer_sep             reformate_sep                0.86
    run_cracker_sep              profit                       -3.5
    run_cracker_sep              gasoil_sep                   -1
    run_cracker_sep              catgas_sep                   0.62
    run_cracker_sep              cycleoil_sep                 0.36
    run_coker_sep                profit                       -6
    run_coker_sep                residue_sep                  -1
    run_coker_sep                naphtha_sep                  0.2
    run_coker_sep                gasoil_sep                   0.52
    blend_naphtha_premium_sep    naphtha_sep                  -1
    blend_naphtha_premium_sep    premium_sep                  1
    blend_naphtha_premium_sep    octane_premium_sep           -25
    blend_naphtha_premium_sep    vapour_premium_sep           4.5
    blend_reformate_premium_sep  reformate_sep                -1
    blend_reformate_premium_sep  premium_sep                  1
    blend_reformate_premium_sep  octane_premium_sep           6
    blend_reformate_premium_sep  vapour_premium_sep           -3
    blend_catgas_premium_sep     catgas_sep                   -1
    blend_catgas_premium_sep     premium_sep                  1
    blend_catgas_premium_sep     octane_premium_sep           -3
    blend_catgas_premium_sep     vapour_premium_sep           0.5
    blend_naphtha_regular_sep    naphtha_sep                  -1
    blend_naphtha_regular_sep    regular_sep                  1
    blend_naphtha_regular_sep    octane_regular_sep           -18
    blend_naphtha_regular_sep    vapour_regular_sep           3.5
    blend_reformate_regular_sep  reformate_sep                -1
    blend_reformate_regular_sep  regular_sep                  1
    blend_reformate_regular_sep  octane_regular_sep           13
    blend_reformate_regular_sep  vapour_regular_sep           -4
    blend_catgas_regular_sep     catgas_sep                   -1
    blend_catgas_regular_sep     regular_sep                  1
    blend_catgas_regular_sep     octane_regular_sep           4
    blend_catgas_regular_sep     vapour_regular_sep           -0.5
    blend_kerosene_jet_sep       kerosene_sep                 -1
    blend_kerosene_jet_sep       jet_sep                      1
    blend_kerosene_jet_sep       vapour_jet_sep               -0.7
    blend_naphtha_jet_sep        naphtha_sep                  -1
    blend_naphtha_jet_sep        jet_sep                      1
    blend_naphtha_jet_sep        vapour_jet_sep               10.5
    blend_kerosene_diesel_sep    kerosene_sep                 -1
    blend_kerosene_diesel_sep    diesel_sep                   1
    blend_kerosene_diesel_sep    cetane_diesel_sep            -3
    blend_gasoil_diesel_sep      gasoil_sep                   -1
    blend_gasoil_diesel_sep      diesel_sep                   1
    blend_gasoil_diesel_sep      cetane_diesel_sep            5
    blend_cycleoil_diesel_sep    cycleoil_sep                 -1
    blend_cycleoil_diesel_sep    diesel_sep                   1
    blend_cycleoil_diesel_sep    cetane_diesel_sep            -24
    blend_residue_fueloil_sep    residue_sep                  -1
    blend_residue_fueloil_sep    fueloil_sep                  1
    blend_residue_fueloil_sep    viscosity_fueloil_sep        6
    blend_cycleoil_fueloil_sep   cycleoil_sep                 -1
    blend_cycleoil_fueloil_sep   fueloil_sep                  1
    blend_cycleoil_fueloil_sep   viscosity_fueloil_sep        -23
    blend_gasoil_fueloil_sep     gasoil_sep                   -1
    blend_gasoil_fueloil_sep     fueloil_sep                  1
    blend_gasoil_fueloil_sep     viscosity_fueloil_sep        -19
    sell_premium_sep             profit                       118.9
    sell_premium_sep             premium_sep                  -1
    stock_premium_sep            profit                       -0.6
    stock_premium_sep            premium_sep                  -1
    stock_premium_sep            premium_oct                  1
    sell_regular_sep             profit                       108.65
    sell_regular_sep             regular_sep                  -1
    stock_regular_sep            profit                       -0.6
    stock_regular_sep            regular_sep                  -1
    stock_regular_sep            regular_oct                  1
    sell_jet_sep                 profit                       108.5
    sell_jet_sep                 jet_sep                      -1
    stock_jet_sep                profit                       -0.6
    stock_jet_sep                jet_sep                      -1
    stock_jet_sep                jet_oct                      1
    sell_diesel_sep              profit                       100.42
    sell_diesel_sep              diesel_sep                   -1
    stock_diesel_sep             profit                       -0.6
    stock_diesel_sep             diesel_sep                   -1
    stock_diesel_sep             diesel_oct                   1
    sell_fueloil_sep             profit                       62.4
    sell_fueloil_sep             fueloil_sep                  -1
    stock_fueloil_sep            profit                       -0.6
    stock_fueloil_sep            fueloil_sep                  -1
    stock_fueloil_sep            fueloil_oct                  1
    buy_light_oct                profit                       -84.5
    buy_light_oct                distillation_oct             1
    buy_light_oct                swing_oct                    1
    buy_light_oct                swing_nov                    -1
    buy_light_oct                naphtha_oct                  0.33
    buy_light_oct                kerosene_oct                 0.17
    buy_light_oct                gasoil_oct                   0.31
    buy_light_oct                residue_oct                  0.17
    buy_medium_oct               profit                       -79.5
    buy_medium_oct               distillation_oct             1
    buy_medium_oct               swing_oct                    1
    buy_medium_oct               swing_nov                    -1
    buy_medium_oct               naphtha_oct                  0.24
    buy_medium_oct               kerosene_oct                 0.14
    buy_medium_oct               gasoil_oct                   0.33
    buy_medium_oct               residue_oct                  0.27
    buy_heavy_oct                profit                       -71.5
    buy_heavy_oct                distillation_oct             1
    buy_heavy_oct                swing_oct                    1
    buy_heavy_oct                swing_nov                    -1
    buy_heavy_oct                naphtha_oct                  0.13
    buy_heavy_oct                kerosene_oct                 0.09
    buy_heavy_oct                gasoil_oct                   0.3
    buy_heavy_oct                residue_oct                  0.46
    run_reformer_oct             profit                       -4
    run_reformer_oct             naphtha_oct                  -1
    run_reformer_oct             reformate_oct                0.86
    run_cracker_oct              profit                       -3.5
    run_cracker_oct              gasoil_oct                   -1
    run_cracker_oct              catgas_oct                   0.62
    run_cracker_oct              cycleoil_oct                 0.36
    run_coker_oct                profit                       -6
    run_coker_oct                residue_oct                  -1
    run_coker_oct                naphtha_oct                  0.2
    run_coker_oct                gasoil_oct                   0.52
    blend_naphtha_premium_oct    naphtha_oct                  -1
    blend_naphtha_premium_oct    premium_oct                  1
    blend_naphtha_premium_oct    octane_premium_oct           -25
    blend_naphtha_premium_oct    vapour_premium_oct           4.5
    blend_reformate_premium_oct  reformate_oct                -1
    blend_reformate_premium_oct  premium_oct                  1
    blend_reformate_premium_oct  octane_premium_oct           6
    blend_reformate_premium_oct  vapour_premium_oct           -3
    blend_catgas_premium_oct     catgas_oct                   -1
    blend_catgas_premium_oct     premium_oct                  1
    blend_catgas_premium_oct     octane_premium_oct           -3
    blend_catgas_premium_oct     vapour_premium_oct           0.5
    blend_naphtha_regular_oct    naphtha_oct                  -1
    blend_naphtha_regular_oct    regular_oct                  1
    blend_naphtha_regular_oct    octane_regular_oct           -18
    blend_naphtha_regular_oct    vapour_regular_oct           3.5
    blend_reformate_regular_oct  reformate_oct                -1
    blend_reformate_regular_oct  regular_oct                  1
    blend_reformate_regular_oct  octane_regular_oct           13
    blend_reformate_regular_oct  vapour_regular_oct           -4
    blend_catgas_regular_oct     catgas_oct                   -1
    blend_catgas_regular_oct     regular_oct                  1
    blend_catgas_regular_oct     octane_regular_oct           4
    blend_catgas_regular_oct     vapour_regular_oct           -0.5
    blend_kerosene_jet_oct       kerosene_oct                 -1
    blend_kerosene_jet_oct       jet_oct                      1
    blend_kerosene_jet_oct       vapour_jet_oct               -0.7
    blend_naphtha_jet_oct        naphtha_oct                  -1
    blend_naphtha_jet_oct        jet_oct                      1
    blend_naphtha_jet_oct        vapour_jet_oct               10.5
    blend_kerosene_diesel_oct    kerosene_oct                 -1
    blend_kerosene_diesel_oct    diesel_oct                   1
    blend_kerosene_diesel_oct    cetane_diesel_oct            -3
    blend_gasoil_diesel_oct      gasoil_oct                   -1
    blend_gasoil_diesel_oct      diesel_oct                   1
    blend_gasoil_diesel_oct      cetane_diesel_oct            5
    blend_cycleoil_diesel_oct    cycleoil_oct                 -1
    blend_cycleoil_diesel_oct    diesel_oct                   1
    blend_cycleoil_diesel_oct    cetane_diesel_oct            -24
    blend_residue_fueloil_oct    residue_oct                  -1
    blend_residue_fueloil_oct    fueloil_oct                  1
    blend_residue_fueloil_oct    viscosity_fueloil_oct        6
    blend_cycleoil_fueloil_oct   cycleoil_oct                 -1
    blend_cycleoil_fueloil_oct   fueloil_oct                  1
    blend_cycleoil_fueloil_oct   viscosity_fueloil_oct        -23
    blend_gasoil_fueloil_oct     gasoil_oct                   -1
    blend_gasoil_fueloil_oct     fueloil_oct                  1
    blend_gasoil_fueloil_oct     viscosity_fueloil_oct        -19
    sell_premium_oct             profit                       116
    sell_premium_oct             premium_oct                  -1
    stock_premium_oct            profit                       -0.6
    stock_premium_oct            premium_oct                  -1
    stock_premium_oct            premium_nov                  1
    sell_regular_oct             profit                       106
    sell_regular_oct             regular_oct                  -1
    stock_regular_oct            profit                       -0.6
    stock_regular_oct            regular_oct                  -1
    stock_regular_oct            regular_nov                  1
    sell_jet_oct                 profit                       106.6
    sell_jet_oct                 jet_oct                      -1
    stock_jet_oct                profit                       -0.6
    stock_jet_oct                jet_oct                      -1
    stock_jet_oct                jet_nov                      1
    sell_diesel_oct              profit                       103
    sell_diesel_oct              diesel_oct                   -1
    stock_diesel_oct             profit                       -0.6
    stock_diesel_oct             diesel_oct                   -1
    stock_diesel_oct             diesel_nov                   1
    sell_fueloil_oct             profit                       64
    sell_fueloil_oct             fueloil_oct                  -1
    stock_fueloil_oct            profit                       -0.6
    stock_fueloil_oct            fueloil_oct                  -1
    stock_fueloil_oct            fueloil_nov                  1
    buy_light_nov                profit                       -84.5
    buy_light_nov                distillation_nov             1
    buy_light_nov                swing_nov                    1
    buy_light_nov                swing_dec                    -1
    buy_light_nov                naphtha_nov                  0.33
    buy_light_nov                kerosene_nov                 0.17
    buy_light_nov                gasoil_nov                   0.31
    buy_light_nov                residue_nov                  0.17
    buy_medium_nov               profit                       -79.5
    buy_medium_nov               distillation_nov             1
    buy_medium_nov               swing_nov                    1
    buy_medium_nov               swing_dec                    -1
    buy_medium_nov               naphtha_nov                  0.24
    buy_medium_nov               kerosene_nov                 0.14
    buy_medium_nov               gasoil_nov                   0.33
    buy_medium_nov               residue_nov                  0.27
    buy_heavy_nov                profit                       -71.5
    buy_heavy_nov                distillation_nov             1
    buy_heavy_nov                swing_nov                    1
    buy_heavy_nov                swing_dec                    -1
    buy_heavy_nov                naphtha_nov                  0.13
    buy_heavy_nov                kerosene_nov                 0.09
    buy_heavy_nov                gasoil_nov                   0.3
    buy_heavy_nov                residue_nov                  0.46
    run_reformer_nov             profit                       -4
    run_reformer_nov             naphtha_nov                  -1
    run_reformer_nov             reformate_nov                0.86
    run_cracker_nov              profit                       -3.5
    run_cracker_nov              gasoil_nov                   -1
    run_cracker_nov              catgas_nov                   0.62
    run_cracker_nov              cycleoil_nov                 0.36
    run_coker_nov                profit                       -6
    run_coker_nov                residue_nov                  -1
    run_coker_nov                naphtha_nov                  0.2
    run_coker_nov                gasoil_nov                   0.52
    blend_naphtha_premium_nov    naphtha_nov                  -1
    blend_naphtha_premium_nov    premium_nov                  1
    blend_naphtha_premium_nov    octane_premium_nov           -25
    blend_naphtha_premium_nov    vapour_premium_nov           4.5
    blend_reformate_premium_nov  reformate_nov                -1
    blend_reformate_premium_nov  premium_nov                  1
    blend_reformate_premium_nov  octane_premium_nov           6
    blend_reformate_premium_nov  vapour_premium_nov           -3
    blend_catgas_premium_nov     catgas_nov                   -1
    blend_catgas_premium_nov     premium_nov                  1
    blend_catgas_premium_nov     octane_premium_nov           -3
    blend_catgas_premium_nov     vapour_premium_nov           0.5
    blend_naphtha_regular_nov    naphtha_nov                  -1
    blend_naphtha_regular_nov    regular_nov                  1
    blend_naphtha_regular_nov    octane_regular_nov           -18
    blend_naphtha_regular_nov    vapour_regular_nov           3.5
    blend_reformate_regular_nov  reformate_nov                -1
    blend_reformate_regular_nov  regular_nov                  1
    blend_reformate_regular_nov  octane_regular_nov           13
    blend_reformate_regular_nov  vapour_regular_nov           -4
    blend_catgas_regular_nov     catgas_nov                   -1
    blend_catgas_regular_nov     regular_nov                  1
    blend_catgas_regular_nov     octane_regular_nov           4
    blend_catgas_regular_nov     vapour_regular_nov           -0.5
    blend_kerosene_jet_nov       kerosene_nov                 -1
    blend_kerosene_jet_nov       jet_nov                      1
    blend_kerosene_jet_nov       vapour_jet_nov               -0.7
    blend_naphtha_jet_nov        naphtha_nov                  -1
    blend_naphtha_jet_nov        jet_nov                      1
    blend_naphtha_jet_nov        vapour_jet_nov               10.5
    blend_kerosene_diesel_nov    kerosene_nov                 -1
    blend_kerosene_diesel_nov    diesel_nov                   1
    blend_kerosene_diesel_nov    cetane_diesel_nov            -3
    blend_gasoil_diesel_nov      gasoil_nov                   -1
    blend_gasoil_diesel_nov      diesel_nov                   1
    blend_gasoil_diesel_nov      cetane_diesel_nov            5
    blend_cycleoil_diesel_nov    cycleoil_nov                 -1
    blend_cycleoil_diesel_nov    diesel_nov                   1
    blend_cycleoil_diesel_nov    cetane_diesel_nov            -24
    blend_residue_fueloil_nov    residue_nov                  -1
    blend_residue_fueloil_nov    fueloil_nov                  1
    blend_residue_fueloil_nov    viscosity_fueloil_nov        6
    blend_cycleoil_fueloil_nov   cycleoil_nov                 -1
    blend_cycleoil_fueloil_nov   fueloil_nov                  1
    blend_cycleoil_fueloil_nov   viscosity_fueloil_nov        -23
    blend_gasoil_fueloil_nov     gasoil_nov                   -1
    blend_gasoil_fueloil_nov     fueloil_nov                  1
    blend_gasoil_fueloil_nov     viscosity_fueloil_nov        -19
    sell_premium_nov             profit                       113.1
    sell_premium_nov             premium_nov                  -1
    stock_premium_nov            profit                       -0.6
    stock_premium_nov            premium_nov                  -1
    stock_premium_nov            premium_dec                  1
    sell_regular_nov             profit                       103.35
    sell_regular_nov             regular_nov                  -1
    stock_regular_nov            profit                       -0.6
    stock_regular_nov            regular_nov                  -1
    stock_regular_nov            regular_dec                  1
    sell_jet_nov                 profit                       104
    sell_jet_nov                 jet_nov                      -1
    stock_jet_nov                profit                       -0.6
    stock_jet_nov                jet_nov                      -1
    stock_jet_nov                jet_dec                      1
    sell_diesel_nov              profit                       105.57
    sell_diesel_nov              diesel_nov                   -1
    stock_diesel_nov             profit                       -0.6
    stock_diesel_nov             diesel_nov                   -1
    stock_diesel_nov             diesel_dec                   1
    sell_fueloil_nov             profit                       65.6
    sell_fueloil_nov             fueloil_nov                  -1
    stock_fueloil_nov            profit                       -0.6
    stock_fueloil_nov            fueloil_nov                  -1
    stock_fueloil_nov            fueloil_dec                  1
    buy_light_dec                profit                       -84.5
    buy_light_dec                distillation_dec             1
    buy_light_dec                swing_dec                    1
    buy_light_dec                naphtha_dec                  0.33
    buy_light_dec                kerosene_dec                 0.17
    buy_light_dec                gasoil_dec                   0.31
    buy_light_dec                residue_dec                  0.17
    buy_medium_dec               profit                       -79.5
    buy_medium_dec               distillation_dec             1
    buy_medium_dec               swing_dec                    1
    buy_medium_dec               naphtha_dec                  0.24
    buy_medium_dec               kerosene_dec                 0.14
    buy_medium_dec               gasoil_dec                   0.33
    buy_medium_dec               residue_dec                  0.27
    buy_heavy_dec                profit                       -71.5
    buy_heavy_dec                distillation_dec             1
    buy_heavy_dec                swing_dec                    1
    buy_heavy_dec                naphtha_dec                  0.13
    buy_heavy_dec                kerosene_dec                 0.09
    buy_heavy_dec                gasoil_dec                   0.3
    buy_heavy_dec                residue_dec                  0.46
    run_reformer_dec             profit                       -4
    run_reformer_dec             naphtha_dec                  -1
    run_reformer_dec             reformate_dec                0.86
    run_cracker_dec              profit                       -3.5
    run_cracker_dec              gasoil_dec                   -1
    run_cracker_dec              catgas_dec                   0.62
    run_cracker_dec              cycleoil_dec                 0.36
    run_coker_dec                profit                       -6
    run_coker_dec                residue_dec                  -1
    run_coker_dec                naphtha_dec                  0.2
    run_coker_dec                gasoil_dec                   0.52
    blend_naphtha_premium_dec    naphtha_dec                  -1
    blend_naphtha_premium_dec    premium_dec                  1
    blend_naphtha_premium_dec    octane_premium_dec           -25
    blend_naphtha_premium_dec    vapour_premium_dec           4.5
    blend_reformate_premium_dec  reformate_dec                -1
    blend_reformate_premium_dec  premium_dec                  1
    blend_reformate_premium_dec  octane_premium_dec           6
    blend_reformate_premium_dec  vapour_premium_dec           -3
    blend_catgas_premium_dec     catgas_dec                   -1
    blend_catgas_premium_dec     premium_dec                  1
    blend_catgas_premium_dec     octane_premium_dec           -3
    blend_catgas_premium_dec     vapour_premium_dec           0.5
    blend_naphtha_regular_dec    naphtha_dec                  -1
    blend_naphtha_regular_dec    regular_dec                  1
    blend_naphtha_regular_dec    octane_regular_dec           -18
    blend_naphtha_regular_dec    vapour_regular_dec           3.5
    blend_reformate_regular_dec  reformate_dec                -1
    blend_reformate_regular_dec  regular_dec                  1
    blend_reformate_regular_dec  octane_regular_dec           13
    blend_reformate_regular_dec  vapour_regular_dec           -4
    blend_catgas_regular_dec     catgas_dec                   -1
    blend_catgas_regular_dec     regular_dec                  1
    blend_catgas_regular_dec     octane_regular_dec           4
    blend_catgas_regular_dec     vapour_regular_dec           -0.5
    blend_kerosene_jet_dec       kerosene_dec                 -1
    blend_kerosene_jet_dec       jet_dec                      1
    blend_kerosene_jet_dec       vapour_jet_dec               -0.7
    blend_naphtha_jet_dec        naphtha_dec                  -1
    blend_naphtha_jet_dec        jet_dec                      1
    blend_naphtha_jet_dec        vapour_jet_dec               10.5
    blend_kerosene_diesel_dec    kerosene_dec                 -1
    blend_kerosene_diesel_dec    diesel_dec                   1
    blend_kerosene_diesel_dec    cetane_diesel_dec            -3
    blend_gasoil_diesel_dec      gasoil_dec                   -1
    blend_gasoil_diesel_dec      diesel_dec                   1
    blend_gasoil_diesel_dec      cetane_diesel_dec            5
    blend_cycleoil_diesel_dec    cycleoil_dec                 -1
    blend_cycleoil_diesel_dec    diesel_dec                   1
    blend_cycleoil_diesel_dec    cetane_diesel_dec            -24
    blend_residue_fueloil_dec    residue_dec                  -1
    blend_residue_fueloil_dec    fueloil_dec                  1
    blend_residue_fueloil_dec    viscosity_fueloil_dec        6
    blend_cycleoil_fueloil_dec   cycleoil_dec                 -1
    blend_cycleoil_fueloil_dec   fueloil_dec                  1
    blend_cycleoil_fueloil_dec   viscosity_fueloil_dec        -23
    blend_gasoil_fueloil_dec     gasoil_dec                   -1
    blend_gasoil_fueloil_dec     fueloil_dec                  1
    blend_gasoil_fueloil_dec     viscosity_fueloil_dec        -19
    sell_premium_dec             profit                       110.98
    sell_premium_dec             premium_dec                  -1
    stock_premium_dec            profit                       -0.6
    stock_premium_dec            premium_dec                  -1
    sell_regular_dec             profit                       101.41
    sell_regular_dec             regular_dec                  -1
    stock_regular_dec            profit                       -0.6
    stock_regular_dec            regular_dec                  -1
    sell_jet_dec                 profit                       101.4
    sell_jet_dec                 jet_dec                      -1
    stock_jet_dec                profit                       -0.6
    stock_jet_dec                jet_dec                      -1
    sell_diesel_dec              profit                       107.46
    sell_diesel_dec              diesel_dec                   -1
    stock_diesel_dec             profit                       -0.6
    stock_diesel_dec             diesel_dec                   -1
    sell_fueloil_dec             profit                       66.77
    sell_fueloil_dec             fueloil_dec                  -1
    stock_fueloil_dec            profit                       -0.6
    stock_fueloil_dec            fueloil_dec                  -1
RHS
    rhs                          distillation_jan             1800
    rhs                          premium_jan                  -60
    rhs                          regular_jan                  -135
    rhs                          jet_jan                      -60
    rhs                          diesel_jan                   -165
    rhs                          fueloil_jan                  -120
    rhs                          distillation_feb             1800
    rhs                          swing_feb                    -250
    rhs                          distillation_mar             1800
    rhs                          swing_mar                    -250
    rhs                          distillation_apr             1800
    rhs                          swing_apr                    -250
    rhs                          distillation_may             1800
    rhs                          swing_may                    -250
    rhs                          distillation_jun             1800
    rhs                          swing_jun                    -250
    rhs                          distillation_jul             1800
    rhs                          swing_jul                    -250
    rhs                          distillation_aug             1800
    rhs                          swing_aug                    -250
    rhs                          distillation_sep             1800
    rhs                          swing_sep                    -250
    rhs                          distillation_oct             1800
    rhs                          swing_oct                    -250
    rhs                          distillation_nov             1800
    rhs                          swing_nov                    -250
    rhs                          distillation_dec             1800
    rhs                          swing_dec                    -250
RANGES
    range                        distillation_jan             1300
    range                        distillation_feb             1300
    range                        swing_feb                    500
    range                        distillation_mar             1300
    range                        swing_mar                    500
    range                        distillation_apr             1300
    range                        swing_apr                    500
    range                        distillation_may             1300
    range                        swing_may                    500
    range                        distillation_jun             1300
    range                        swing_jun                    500
    range                        distillation_jul             1300
    range                        swing_jul                    500
    range                        distillation_aug             1300
    range                        swing_aug                    500
    range                        distillation_sep             1300
    range                        swing_sep                    500
    range                        distillation_oct             1300
    range                        swing_oct                    500
    range                        distillation_nov             1300
    range                        swing_nov                    500
    range                        distillation_dec             1300
    range                        swing_dec                    500
BOUNDS
 LO bound                        buy_light_jan                300
 UP bound                        buy_light_jan                1500
 LO bound                        buy_medium_jan               400
 UP bound                        buy_medium_jan               1600
 UP bound                        buy_heavy_jan                1200
 UP bound                        run_reformer_jan             520
 UP bound                        run_cracker_jan              480
 UP bound                        run_coker_jan                450
 LO bound                        sell_premium_jan             145.2
 UP bound                        sell_premium_jan             264
 UP bound                        stock_premium_jan            200
 LO bound                        sell_regular_jan             316.8
 UP bound                        sell_regular_jan             576
 UP bound                        stock_regular_jan            450
 LO bound                        sell_jet_jan                 150.15
 UP bound                        sell_jet_jan                 273
 UP bound                        stock_jet_jan                200
 LO bound                        sell_diesel_jan              541.2
 UP bound                        sell_diesel_jan              984
 UP bound                        stock_diesel_jan             550
 LO bound                        sell_fueloil_jan             369.6
 UP bound                        sell_fueloil_jan             672
 UP bound                        stock_fueloil_jan            400
 LO bound                        buy_light_feb                300
 UP bound                        buy_light_feb                1500
 LO bound                        buy_medium_feb               400
 UP bound                        buy_medium_feb               1600
 UP bound                        buy_heavy_feb                1200
 UP bound                        run_reformer_feb             520
 UP bound                        run_cracker_feb              480
 UP bound                        run_coker_feb                450
 LO bound                        sell_premium_feb             150.15
 UP bound                        sell_premium_feb             273
 UP bound                        stock_premium_feb            200
 LO bound                        sell_regular_feb             327.25
 UP bound                        sell_regular_feb             595
 UP bound                        stock_regular_feb            450
 LO bound                        sell_jet_feb                 145.2
 UP bound                        sell_jet_feb                 264
 UP bound                        stock_jet_feb                200
 LO bound                        sell_diesel_feb              529.1
 UP bound                        sell_diesel_feb              962
 UP bound                        stock_diesel_feb             550
 LO bound                        sell_fueloil_feb             361.35
 UP bound                        sell_fueloil_feb             657
 UP bound                        stock_fueloil_feb            400
 LO bound                        buy_light_mar                300
 UP bound                        buy_light_mar                1500
 LO bound                        buy_medium_mar               400
 UP bound                        buy_medium_mar               1600
 UP bound                        buy_heavy_mar                1200
 UP bound                        run_reformer_mar             520
 UP bound                        run_cracker_mar              240
 UP bound                        run_coker_mar                450
 LO bound                        sell_premium_mar             163.35
 UP bound                        sell_premium_mar             297
 UP bound                        stock_premium_mar            200
 LO bound                        sell_regular_mar             356.4
 UP bound                        sell_regular_mar             648
 UP bound                        stock_regular_mar            450
 LO bound                        sell_jet_mar                 150.15
 UP bound                        sell_jet_mar                 273
 UP bound                        stock_jet_mar                200
 LO bound                        sell_diesel_mar              496.1
 UP bound                        sell_diesel_mar              902
 UP bound                        stock_diesel_mar             550
 LO bound                        sell_fueloil_mar             338.8
 UP bound                        sell_fueloil_mar             616
 UP bound                        stock_fueloil_mar            400
 LO bound                        buy_light_apr                300
 UP bound                        buy_light_apr                1500
 LO bound                        buy_medium_apr               400
 UP bound                        buy_medium_apr               1600
 UP bound                        buy_heavy_apr                1200
 UP bound                        run_reformer_apr             520
 UP bound                        run_cracker_apr              480
 UP bound                        run_coker_apr                450
 LO bound                        sell_premium_apr             181.5
 UP bound                        sell_premium_apr             330
 UP bound                        stock_premium_apr            200
 LO bound                        sell_regular_apr             396
 UP bound                        sell_regular_apr             720
 UP bound                        stock_regular_apr            450
 LO bound                        sell_jet_apr                 163.35
 UP bound                        sell_jet_apr                 297
 UP bound                        stock_jet_apr                200
 LO bound                        sell_diesel_apr              451
 UP bound                        sell_diesel_apr              820
 UP bound                        stock_diesel_apr             550
 LO bound                        sell_fueloil_apr             308
 UP bound                        sell_fueloil_apr             560
 UP bound                        stock_fueloil_apr            400
 LO bound                        buy_light_may                300
 UP bound                        buy_light_may                1500
 LO bound                        buy_medium_may               400
 UP bound                        buy_medium_may               1600
 UP bound                        buy_heavy_may                1200
 UP bound                        run_reformer_may             520
 UP bound                        run_cracker_may              480
 UP bound                        run_coker_may                450
 LO bound                        sell_premium_may             199.65
 UP bound                        sell_premium_may             363
 UP bound                        stock_premium_may            200
 LO bound                        sell_regular_may             435.6
 UP bound                        sell_regular_may             792
 UP bound                        stock_regular_may            450
 LO bound                        sell_jet_may                 181.5
 UP bound                        sell_jet_may                 330
 UP bound                        stock_jet_may                200
 LO bound                        sell_diesel_may              405.9
 UP bound                        sell_diesel_may              738
 UP bound                        stock_diesel_may             550
 LO bound                        sell_fueloil_may             277.2
 UP bound                        sell_fueloil_may             504
 UP bound                        stock_fueloil_may            400
 LO bound                        buy_light_jun                300
 UP bound                        buy_light_jun                1500
 LO bound                        buy_medium_jun               400
 UP bound                        buy_medium_jun               1600
 UP bound                        buy_heavy_jun                1200
 UP bound                        run_reformer_jun             520
 UP bound                        run_cracker_jun              480
 UP bound                        run_coker_jun                450
 LO bound                        sell_premium_jun             212.85
 UP bound                        sell_premium_jun             387
 UP bound                        stock_premium_jun            200
 LO bound                        sell_regular_jun             464.75
 UP bound                        sell_regular_jun             845
 UP bound                        stock_regular_jun            450
 LO bound                        sell_jet_jun                 199.65
 UP bound                        sell_jet_jun                 363
 UP bound                        stock_jet_jun                200
 LO bound                        sell_diesel_jun              372.9
 UP bound                        sell_diesel_jun              678
 UP bound                        stock_diesel_jun             550
 LO bound                        sell_fueloil_jun             254.65
 UP bound                        sell_fueloil_jun             463
 UP bound                        stock_fueloil_jun            400
 LO bound                        buy_light_jul                300
 UP bound                        buy_light_jul                1500
 LO bound                        buy_medium_jul               400
 UP bound                        buy_medium_jul               1600
 UP bound                        buy_heavy_jul                1200
 UP bound                        run_reformer_jul             520
 UP bound                        run_cracker_jul              480
 UP bound                        run_coker_jul                450
 LO bound                        sell_premium_jul             217.8
 UP bound                        sell_premium_jul             396
 UP bound                        stock_premium_jul            200
 LO bound                        sell_regular_jul             475.2
 UP bound                        sell_regular_jul             864
 UP bound                        stock_regular_jul            450
 LO bound                        sell_jet_jul                 212.85
 UP bound                        sell_jet_jul                 387
 UP bound                        stock_jet_jul                200
 LO bound                        sell_diesel_jul              360.8
 UP bound                        sell_diesel_jul              656
 UP bound                        stock_diesel_jul             550
 LO bound                        sell_fueloil_jul             246.4
 UP bound                        sell_fueloil_jul             448
 UP bound                        stock_fueloil_jul            400
 LO bound                        buy_light_aug                300
 UP bound                        buy_light_aug                1500
 LO bound                        buy_medium_aug               400
 UP bound                        buy_medium_aug               1600
 UP bound                        buy_heavy_aug                1200
 UP bound                        run_reformer_aug             520
 UP bound                        run_cracker_aug              480
 UP bound                        run_coker_aug                450
 LO bound                        sell_premium_aug             212.85
 UP bound                        sell_premium_aug             387
 UP bound                        stock_premium_aug            200
 LO bound                        sell_regular_aug             464.75
 UP bound                        sell_regular_aug             845
 UP bound                        stock_regular_aug            450
 LO bound                        sell_jet_aug                 217.8
 UP bound                        sell_jet_aug                 396
 UP bound                        stock_jet_aug                200
 LO bound                        sell_diesel_aug              372.9
 UP bound                        sell_diesel_aug              678
 UP bound                        stock_diesel_aug             550
 LO bound                        sell_fueloil_aug             254.65
 UP bound                        sell_fueloil_aug             463
 UP bound                        stock_fueloil_aug            400
 LO bound                        buy_light_sep                300
 UP bound                        buy_light_sep                1500
 LO bound                        buy_medium_sep               400
 UP bound                        buy_medium_sep               1600
 UP bound                        buy_heavy_sep                1200
 UP bound                        run_reformer_sep             520
 UP bound                        run_cracker_sep              480
 UP bound                        run_coker_sep                450
 LO bound                        sell_premium_sep             199.65
 UP bound                        sell_premium_sep             363
 UP bound                        stock_premium_sep            200
 LO bound                        sell_regular_sep             435.6
 UP bound                        sell_regular_sep             792
 UP bound                        stock_regular_sep            450
 LO bound                        sell_jet_sep                 212.85
 UP bound                        sell_jet_sep                 387
 UP bound                        stock_jet_sep                200
 LO bound                        sell_diesel_sep              405.9
 UP bound                        sell_diesel_sep              738
 UP bound                        stock_diesel_sep             550
 LO bound                        sell_fueloil_sep             277.2
 UP bound                        sell_fueloil_sep             504
 UP bound                        stock_fueloil_sep            400
 LO bound                        buy_light_oct                300
 UP bound                        buy_light_oct                1500
 LO bound                        buy_medium_oct               400
 UP bound                        buy_medium_oct               1600
 UP bound                        buy_heavy_oct                1200
 UP bound                        run_reformer_oct             260
 UP bound                        run_cracker_oct              480
 UP bound                        run_coker_oct                450
 LO bound                        sell_premium_oct             181.5
 UP bound                        sell_premium_oct             330
 UP bound                        stock_premium_oct            200
 LO bound                        sell_regular_oct             396
 UP bound                        sell_regular_oct             720
 UP bound                        stock_regular_oct            450
 LO bound                        sell_jet_oct                 199.65
 UP bound                        sell_jet_oct                 363
 UP bound                        stock_jet_oct                200
 LO bound                        sell_diesel_oct              451
 UP bound                        sell_diesel_oct              820
 UP bound                        stock_diesel_oct             550
 LO bound                        sell_fueloil_oct             308
 UP bound                        sell_fueloil_oct             560
 UP bound                        stock_fueloil_oct            400
 LO bound                        buy_light_nov                300
 UP bound                        buy_light_nov                1500
 LO bound                        buy_medium_nov               400
 UP bound                        buy_medium_nov               1600
 UP bound                        buy_heavy_nov                1200
 UP bound                        run_reformer_nov             520
 UP bound                        run_cracker_nov              480
 UP bound                        run_coker_nov                450
 LO bound                        sell_premium_nov             163.35
 UP bound                        sell_premium_nov             297
 UP bound                        stock_premium_nov            200
 LO bound                        sell_regular_nov             356.4
 UP bound                        sell_regular_nov             648
 UP bound                        stock_regular_nov            450
 LO bound                        sell_jet_nov                 181.5
 UP bound                        sell_jet_nov                 330
 UP bound                        stock_jet_nov                200
 LO bound                        sell_diesel_nov              496.1
 UP bound                        sell_diesel_nov              902
 UP bound                        stock_diesel_nov             550
 LO bound                        sell_fueloil_nov             338.8
 UP bound                        sell_fueloil_nov             616
 UP bound                        stock_fueloil_nov            400
 LO bound                        buy_light_dec                300
 UP bound                        buy_light_dec                1500
 LO bound                        buy_medium_dec               400
 UP bound                        buy_medium_dec               1600
 UP bound                        buy_heavy_dec                1200
 UP bound                        run_reformer_dec             520
 UP bound                        run_cracker_dec              480
 UP bound                        run_coker_dec                450
 LO bound                        sell_premium_dec             150.15
 UP bound                        sell_premium_dec             273
 LO bound                        stock_premium_dec            60
 UP bound                        stock_premium_dec            200
 LO bound                        sell_regular_dec             327.25
 UP bound                        sell_regular_dec             595
 LO bound                        stock_regular_dec            135
 UP bound                        stock_regular_dec            450
 LO bound                        sell_jet_dec                 163.35
 UP bound                        sell_jet_dec                 297
 LO bound                        stock_jet_dec                60
 UP bound                        stock_jet_dec                200
 LO bound                        sell_diesel_dec              529.1
 UP bound                        sell_diesel_dec              962
 LO bound                        stock_diesel_dec             165
 UP bound                        stock_diesel_dec             550
 LO bound                        sell_fueloil_dec             361.35
 UP bound                        sell_fueloil_dec             657
 LO bound                        stock_fueloil_dec            120
 UP bound                        stock_fueloil_dec            400
ENDATA
