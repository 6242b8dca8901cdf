+incdir+.
ccdtg_dpi.sv
ccdtg_lm98503_model.sv
ccdtg_lm98513_model.sv
ccdtg_lm98x0_model.sv
ccdtg_sensor_model.sv
ccdtg_xrd9853_model.sv
