@echo off
rem Adds one day to the evaluation: nightly.bat [YYYYMMDD]. The default is yesterday.
rem The sample has exports for 20240101 to 20240107. A day may be repeated, or come late.
setlocal
cd /d "%~dp0"
set "DAY=%~1"
if "%DAY%"=="" for /f %%d in ('powershell -NoProfile -Command "(Get-Date).AddDays(-1).ToString('yyyyMMdd')"') do set "DAY=%%d"

rem Your own export goes here. It need hold only what is new.
if not exist input mkdir input
copy /y "exports\%DAY%\*.lila" input >nul || exit /b 2

rem A run that continues needs something to continue. The very first time, "add" begins the archive.
if not exist "output\profound-store\" profound add --quiet
profound --quiet %DAY%00 %DAY%23
set "STATUS=%ERRORLEVEL%"
if not "%STATUS%"=="0" echo profound ended with status %STATUS%; see profound.log 1>&2
exit /b %STATUS%
