@echo off
rem After each model run: does what hourly.bat does, and then gives out the outlook too. Call: publish.bat [FOLDER].
rem Exit status: 0 if all is well, 3 if both files were written but a warning needs a look, 2 if refused.
setlocal
set "JOB=%~dp0"
if not defined PROFOUND set "PROFOUND=C:\ProFoUnD\Scripts\profound.exe"

call "%JOB%hourly.bat" %*
set "BANDS=%ERRORLEVEL%"
if not "%BANDS%"=="0" if not "%BANDS%"=="3" exit /b %BANDS%

"%PROFOUND%" outlook -C "%JOB%." --fail-on-warning --record --out outlook.html > "%JOB%profound-outlook.log" 2>&1
if not "%ERRORLEVEL%"=="0" exit /b %ERRORLEVEL%
exit /b %BANDS%
