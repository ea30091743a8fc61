~Version
 VERS.  3.0   : CWLS LOG ASCII STANDARD - VERSION 3.0
 WRAP.  NO    : ONE LINE PER DEPTH STEP
 DLM .  SPACE : DELIMITER BETWEEN COLUMNS
~Well
 STRT.M  1000.0  : FIRST INDEX VALUE
 STOP.M  1001.5  : LAST INDEX VALUE
 STEP.M  0.5     : STEP
 NULL.   -999.25 : NULL VALUE
 WELL.   A-1     : WELL
 COMP.           : COMPANY
 FLD .           : FIELD
 LOC .           : LOCATION
 CTRY.           : COUNTRY
 SRVC.           : SERVICE COMPANY
 DATE.           : LOG DATE
 UWI .           : UNIQUE WELL ID
~Parameter
 EREF.m  30.0 : Elevation of the depth reference
~Curve
 DEPT.M       : Measured depth
 DT  .us/ft   :
 RHOB.g/cm3   :
~Tops_Definition
 TOPT.m   : Top {F}
 TOPN.    : Name {S}
~Tops_Data | Tops_Definition
1001.0 "Sand"
~Inclinometry_Definition
 MD  .m     : Measured depth {F}
 DEVI.deg   : Inclination {F}
 AZIM.deg   : Azimuth {F}
~Inclinometry_Data | Inclinometry_Definition
0.0 0.0 45.0
1100.0 20.0 45.0
~ASCII
1000.0   100.0  2.2
1000.5    95.5 2.25
1001.0 -999.25  2.3
1001.5   80.25  2.5
