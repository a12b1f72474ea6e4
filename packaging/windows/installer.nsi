; Installs for the current user, with no administrator rights.
; packaging/build.py defines VERSION, BUNDLE, ICON, OUTPUT, TARGET and perhaps SIGN.
Target ${TARGET}
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh
!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\POBLRM"

Name "POBLRM ${VERSION}"
OutFile "${OUTPUT}"
; There is no page to choose the folder, since _internal is deleted from it whole.
InstallDir "$LOCALAPPDATA\Programs\POBLRM"
; An upgrade goes where /D once put it. Otherwise the old version would stay, and be unlisted.
InstallDirRegKey HKCU "${KEY}" InstallLocation

VIProductVersion "${VERSION}.0"
VIAddVersionKey FileDescription "POBLRM setup"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "MIT licence"
VIAddVersionKey ProductName "POBLRM"
VIAddVersionKey ProductVersion "${VERSION}"
!ifdef SIGN
    !uninstfinalize `${SIGN} "%1"` = 0
!endif

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
; The stock text speaks of updating system files, and of rebooting.
!define MUI_WELCOMEPAGE_TEXT "This installs POBLRM for you alone, and needs no administrator.$\n$\n\
    It replaces any version that you have. Your projects and settings stay as they are."
!define MUI_FINISHPAGE_RUN "$INSTDIR\poblrm-gui.exe"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_LICENSE "..\..\LICENSE"
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A running program cannot be opened for writing.
!macro RequireClosed PROGRAM
    ${DoWhile} ${FileExists} "$INSTDIR\${PROGRAM}"
        ClearErrors
        FileOpen $0 "$INSTDIR\${PROGRAM}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL "Close POBLRM first." /SD IDCANCEL IDCANCEL`
            Abort
        ${EndIf}
    ${Loop}
!macroend

; Files of two releases must never mix. Projects and settings are left alone.
!macro RemoveProgram
    !insertmacro RequireClosed poblrm-gui.exe
    !insertmacro RequireClosed poblrm.exe
    Delete "$INSTDIR\poblrm-gui.exe"
    Delete "$INSTDIR\poblrm.exe"
    ${If} ${FileExists} "$INSTDIR\_internal\poblrm_resources\*.*"
        RMDir /r "$INSTDIR\_internal"
    ${EndIf}
!macroend

Function .onInit
    ${IfNot} ${AtLeastBuild} 17763
        MessageBox MB_ICONSTOP "POBLRM needs Windows 10, version 1809, or later." /SD IDOK
        Abort
    ${EndIf}
FunctionEnd

Section
    !insertmacro RemoveProgram
    SetOutPath "$INSTDIR"
    File /r "${BUNDLE}\*"
    WriteUninstaller "$INSTDIR\uninstall.exe"
    CreateShortcut /NoWorkingDir "$SMPROGRAMS\POBLRM.lnk" "$INSTDIR\poblrm-gui.exe"
    WriteRegStr HKCU "${KEY}" DisplayName "POBLRM"
    WriteRegStr HKCU "${KEY}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${KEY}" DisplayIcon "$INSTDIR\poblrm-gui.exe"
    WriteRegStr HKCU "${KEY}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${KEY}" NoModify 1
    WriteRegDWORD HKCU "${KEY}" NoRepair 1
SectionEnd

Section Uninstall
    !insertmacro RemoveProgram
    Delete "$SMPROGRAMS\POBLRM.lnk"
    Delete "$INSTDIR\LICENSE.txt"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    DeleteRegKey HKCU "${KEY}"
SectionEnd
