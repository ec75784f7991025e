; Installs for one user, so it needs no administrator. Takes and settings lie elsewhere, and are never touched.
!ifdef NSIS_WIN32_MAKENSIS
    Unicode true
!else
    Target amd64-unicode ; which only Debian's NSIS has, and a Wine without its 32-bit half needs
!endif
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor ${COMPRESSOR}

!include MUI2.nsh
!include LogicLib.nsh

!define NAME "realtime-masp"
!define WINDOW "$INSTDIR\${NAME}-window.exe"
!define COMMAND "$INSTDIR\${NAME}.exe"
!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\${NAME}"

Name "${NAME}"
OutFile "${INSTALLER}"
InstallDir "$LOCALAPPDATA\Programs\${NAME}"
BrandingText "${NAME} ${VERSION}"

!define MUI_ICON "${WORK}\icon.ico"
!define MUI_UNICON "${WORK}\icon.ico"
!define MUI_WELCOMEPAGE_TEXT "A live pitch tracker, tuner and classroom.$\n$\nIt is installed for you alone, with an entry in the Start menu."
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "The program will be removed. Your takes and settings stay."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A program that runs cannot be opened for writing. It may be recording, so it is not ended for the user.
!macro WaitUntilClosed PROGRAM
    ${DoWhile} ${FileExists} "${PROGRAM}"
        ClearErrors
        FileOpen $0 "${PROGRAM}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "${NAME} is running. Close it, and try again." /SD IDCANCEL IDRETRY +2
        Abort
    ${Loop}
!macroend

!macro ChangePath FLAG
    ExecWait '"${WINDOW}" ${FLAG}'
    SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
!macroend

Section
    !insertmacro WaitUntilClosed "${WINDOW}"
    !insertmacro WaitUntilClosed "${COMMAND}"
    RMDir /r "$INSTDIR\_internal" ; of an older version
    SetOutPath "$INSTDIR"
    File /r "${WORK}\frozen\${NAME}\*" ; Windows' makensis splits a path only at backslashes
    WriteUninstaller "$INSTDIR\uninstall.exe"
    SetOutPath "$PROFILE" ; where the shortcut starts
    CreateShortcut "$SMPROGRAMS\${NAME}.lnk" "${WINDOW}" "" "${WINDOW}" 0 SW_SHOWNORMAL "" "Pitch tracker and tuner"
    !insertmacro ChangePath --add-to-path

    WriteRegStr HKCU "${KEY}" DisplayName "${NAME}"
    WriteRegStr HKCU "${KEY}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${KEY}" DisplayIcon "${WINDOW}"
    WriteRegStr HKCU "${KEY}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${KEY}" EstimatedSize ${SIZE_KB}
    WriteRegDWORD HKCU "${KEY}" NoModify 1
    WriteRegDWORD HKCU "${KEY}" NoRepair 1
SectionEnd

Section Uninstall
    !insertmacro WaitUntilClosed "${WINDOW}"
    !insertmacro WaitUntilClosed "${COMMAND}"
    !insertmacro ChangePath --remove-from-path
    Delete "$SMPROGRAMS\${NAME}.lnk"
    RMDir /r "$INSTDIR\_internal"
    Delete "${WINDOW}"
    Delete "${COMMAND}"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR" ; unless the user has put something there
    DeleteRegKey HKCU "${KEY}"
SectionEnd
