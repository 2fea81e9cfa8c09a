@echo off
rem After each model run: archives its export, and gives out the bands. Call: hourly.bat [FOLDER].
rem The default folder is "latest". To try it, name one of the sample's, such as exports\20240104.
rem It may run during the night's evaluation, and then waits its turn.
rem Exit status: 0 if all is well, 3 if the bands were written but a warning needs a look, 2 if refused.
setlocal

rem No "cd", which fails on a path such as \\server\share. With -C, paths start from the job's folder.
set "JOB=%~dp0"

rem Never the folder "input", which the night may be reading.
set "FOLDER=%~1"
if "%FOLDER%"=="" set "FOLDER=latest"

rem The full path: the Task Scheduler has its own PATH, and an old profound.exe may lie in the job's folder.
if not defined PROFOUND set "PROFOUND=C:\ProFoUnD\Scripts\profound.exe"
if not exist "%PROFOUND%" goto not_installed

"%PROFOUND%" add -C "%JOB%." --quiet --fail-on-warning --forecasts "%FOLDER%\vhs.lila" --observations "%FOLDER%\mes.lila"
set "ADDED=%ERRORLEVEL%"
if not "%ADDED%"=="0" if not "%ADDED%"=="3" exit /b %ADDED%

rem "bands" keeps no log of its own. Choose its method in profound.toml.
"%PROFOUND%" bands -C "%JOB%." --fail-on-warning --record --out bands.csv > "%JOB%profound-bands.log" 2>&1
if not "%ERRORLEVEL%"=="0" exit /b %ERRORLEVEL%
exit /b %ADDED%

:not_installed
echo "%PROFOUND%" was not found. Run install.bat, or set PROFOUND to its full path. > "%JOB%profound-hourly.log"
type "%JOB%profound-hourly.log" 1>&2
exit /b 2
