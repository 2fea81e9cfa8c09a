@echo off
rem Adds one day to the evaluation: nightly.bat [YYYYMMDD]. The default is yesterday.
rem The sample data covers 20240101 to 20240114. A day may be repeated; it never counts twice.
setlocal
cd /d "%~dp0"
set "DAY=%~1"
if "%DAY%"=="" for /f %%d in ('powershell -NoProfile -Command "(Get-Date).AddDays(-1).ToString('yyyyMMdd')"') do set "DAY=%%d"

rem Only the very first run starts a new evaluation.
set "CONTROL=first-night.str"
if exist "output\profound-store\" set "CONTROL=profound.str"
if exist "output\*_Rang_*.csv" set "CONTROL=profound.str"

profound -C "%CONTROL%" --quiet %DAY%00 %DAY%23
set "STATUS=%ERRORLEVEL%"
if not "%STATUS%"=="0" echo profound failed with status %STATUS%; see profound.log 1>&2
exit /b %STATUS%
