@echo off
rem Installs or updates ProFoUnD without a network: install.bat [TARGET]. The default is C:\ProFoUnD.
rem This file finds Python, and install.py does the rest. "python dev.py bundle" fills in the version.
rem It has no blocks in parentheses, which a path may close, and no cd, which a UNC path refuses.
setlocal EnableExtensions DisableDelayedExpansion
set "WANTED=@PYTHON@"
set "INSTALLER=%~dp0install.py"
set "TARGET=%~1"
if not defined TARGET set "TARGET=C:\ProFoUnD"
if not "%~2"=="" goto usage
if "%TARGET:~0,1%"=="/" goto usage
if "%TARGET:~0,1%"=="-" goto usage
if not exist "%INSTALLER%" goto packed

rem The launchers must not try to download a Python.
set "PYLAUNCHER_ALLOW_INSTALL="
set "PYLAUNCHER_ALWAYS_INSTALL="
set "PYTHON_MANAGER_AUTOMATIC_INSTALL=false"
set "PROBE=import sys, sysconfig as s; sys.exit((s.get_python_version(), s.get_platform()) != ('%WANTED%', '@PLATFORM@'))"
set "ERRORLEVEL="
if defined PYTHON goto given

set FOUND=py.exe -%WANTED%
%FOUND% -I -c "%PROBE%" <nul >nul 2>&1
if "%ERRORLEVEL%"=="0" goto install
set FOUND=python.exe
%FOUND% -I -c "%PROBE%" <nul >nul 2>&1
if "%ERRORLEVEL%"=="0" goto install
echo FEHLER: Python %WANTED% in 64 Bit wurde nicht gefunden, weder mit py noch im PATH. 1>&2
echo Installieren Sie es fuer alle Benutzer, oder nennen Sie seinen Ort wie unten. 1>&2
echo ERROR: 64-bit Python %WANTED% was not found, neither by py nor on the PATH. 1>&2
echo Install it for all users, or say where it is: 1>&2
echo     set "PYTHON=D:\Python\python.exe" 1>&2
exit /b 1

:given
set "PYTHON=%PYTHON:"=%"
set FOUND="%PYTHON%"
rem Without call, a PYTHON that is a batch file would not come back.
call %FOUND% -I -c "%PROBE%" <nul >nul 2>&1
if "%ERRORLEVEL%"=="0" goto install
echo FEHLER: Die Variable PYTHON nennt keine python.exe von Python %WANTED% in 64 Bit: %FOUND% 1>&2
echo ERROR: The variable PYTHON does not name the python.exe of a 64-bit Python %WANTED%: %FOUND% 1>&2
exit /b 1

:install
rem The dot keeps a backslash at the end of TARGET from escaping the quote.
%FOUND% -I "%INSTALLER%" "%TARGET%\." <nul
exit /b %ERRORLEVEL%

:packed
echo FEHLER: install.py fehlt. Entpacken Sie zuerst die ganze ZIP-Datei. 1>&2
echo ERROR: install.py is missing. Unpack the whole zip first. 1>&2
exit /b 1

:usage
echo Aufruf: install.bat [ZIELORDNER]. Ein Pfad mit Leerzeichen braucht Anfuehrungszeichen. 1>&2
echo Usage: install.bat [TARGET]. A path with blanks needs quotes. 1>&2
exit /b 2
