@echo off
rem Adds one day to the evaluation: nightly.bat [YYYYMMDD]. The default is yesterday.
rem The sample has exports for 20240101 to 20240107. A day may be repeated, or come late.
setlocal

rem No "cd", which fails on a path such as \\server\share.
set "JOB=%~dp0"
set "DAY=%~1"
if "%DAY%"=="" for /f %%d in ('powershell -NoProfile -Command "(Get-Date).AddDays(-1).ToString('yyyyMMdd')"') do set "DAY=%%d"

rem The full path: the Task Scheduler has its own PATH, and an old profound.exe may lie in the job's folder.
if not defined PROFOUND set "PROFOUND=C:\ProFoUnD\Scripts\profound.exe"
if not exist "%PROFOUND%" goto not_installed

rem Your own export goes here. It need hold only what is new.
if not exist "%JOB%exports\%DAY%\*.lila" goto no_export
if not exist "%JOB%input" mkdir "%JOB%input"
copy /y "%JOB%exports\%DAY%\*.lila" "%JOB%input" >nul
if errorlevel 1 goto no_export

rem A run that continues needs something to continue. The very first time, "add" begins the archive.
if not exist "%JOB%output\profound-store\manifest.json" "%PROFOUND%" add -C "%JOB%." --quiet
"%PROFOUND%" -C "%JOB%." --quiet %DAY%00 %DAY%23
set "STATUS=%ERRORLEVEL%"
if "%STATUS%"=="0" exit /b 0

echo profound ended with status %STATUS%; see its log in the folder profound-logs 1>&2
exit /b %STATUS%

:not_installed
echo "%PROFOUND%" was not found. Run install.bat, or set PROFOUND to its full path. > "%JOB%profound-%DAY%.log"
goto not_run

:no_export
echo The export could not be copied from "%JOB%exports\%DAY%". > "%JOB%profound-%DAY%.log"

:not_run
type "%JOB%profound-%DAY%.log" 1>&2
exit /b 2
