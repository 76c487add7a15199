"""The short names of all effects in RSiena 1.6.5, to tell a missing effect from a misspelt one."""

_LISTED = """
absDiffX absOutDiffIntn agreetrans allDifCovNetNet allDifCovNetNetIn altDist2 altDist2W
altHigherEgoX altInDist2 altInDist2W altLThresholdX altRThresholdX altSqX altX altXOutAct antiInIso
antiInIso2 antiIso anyInExposureDist2 avAlt avAlt.2M.tie avAlt.2M.tot avAlt_cc avAlt_gmm avAltAltX
avAltDist2 avAltEgoX avAltPop avAltSameX avAltU.2M.tie avAltW avAttHigher avAttLower avDeg
avDegIntn avExposure avGroup avGroupEgoX avInAlt avInAltDist2 avInAltDist2_nc avInAltW avInSim
avInSimDist2 avInSimPopAlt avRecAlt avRecAltSameX avSameXAlt avSameXInAlt avSameXRecAlt avSim
avSim_gmm avSimAltX avSimEgoX avSimPopAlt avSimPopEgo avSimRecip avSimRecPop avSimVarAlt avSimW
avTAltDist2 avTInAltDist2 avTInAltDist2_nc avTinExposureDist2 avTXAltDist2 avTXInAltDist2 avWAlt
avWInAlt avXAlt avXAltDist2 avXInAlt avXInAltDist2 avXRecAlt balance BBDeg behDenseTriads
behUnspInt between betweenPop BFDeg both BRDeg cl.XWX cl.XWX1 cl.XWX2 closure constant
contrastCovNetNet contrastCovNetNetIn contUnspInt covNetNet covNetNetIn crossXOutAct crprod
crprod_gmm crprodInActIntn crprodMutual crprodRecip cycle3 cycle4 cyClosure cyWWX degAbsContrX
degAbsDiffX degNegContrX degNegDiffX degPlus degPlus.c degPosContrX degPosDiffX denseTriads density
diffSqX diffWWClosure diffWXClosure diffX diffXInPop diffXOutAct diffXReciAct diffXTransRecTrip
diffXTransTrip diffXWClosure dist2OutInActIntn divIn_ego divInAltIntn divInEgoIntn divOut_ego
divOutAltIntn divOutEgoIntn doubleInPop doubleOutAct effFrom egoDiffX egoLThresholdX egoPlusAltSqX
egoPlusAltX egoRThresholdX egoSqX egoX egoX_gmm egoXaltX egoXaltXRecip FBDeg feedback FFDeg FRDeg
from from.w.ind from_gmm fromAny fromMutual gwdspFB gwdspFF gwesp gwespBB gwespBBMix gwespBF
gwespBFMix gwespFB gwespFBMix gwespFF gwespFFMix gwespMix gwespRR gwespRRMix higher homCovNetNet
homCovNetNetIn homWXClosure homXOutAct homXOutAct2 homXTransRecTrip homXTransTrip in2Plus in3Plus
inAct inAct.c inAct_ego inActIntn inActIntnX inActSqrt inActX indeg indegAvGroup indegMixedPop
indegSqrt indegTotGroup IndTies infectCovar infectDeg infectIn infectOut inInAss inIsDegree
inOutAss inPop inPop.c inPop_dya inPop_ego inPopIntn inPopIntnX inPopOutW inPopSqrt inPopX inRate
inRateInv inRateLog inStructEq intercept InWWX isolate isolateNet isolateOut isolatePop Jin JinMix
Jout JoutMix jumpFrom jumpSharedIn jumpWWClosure jumpWXClosure jumpXTransTrip linear maxAlt
maxAlt_gmm maxXAlt minAlt minAlt_gmm minXAlt mixedInXW nbrDist2 nbrDist2twice nDist2ActIntn
newrecip nonPCompress nonrecipDeg outAct outAct.c outAct_ego outActIntn outActIntnX outActMore_ego
outActSqrt outActSqrtMore_ego outActX outdeg outdegMixedPop outdegSqrt outInAss outInBalance outInv
outIso outIsolate outMore outMore2 outMore3 outMore_ego outOutActIntn outOutAss outOutAvIntn
outOutDist2ActIntn outOutDist2AvIntn outPop outPop.c outPopIntn outPopIntnX outPopMore outPopSqrt
outPopSqrtMore outPopThreshold outPopX outRate outRateInv outRateLog outSqInv outThreshold
outThreshold2 outTrunc outTrunc2 OutWWX outXMore persistrecip popAlt primary primCompress
primDegAct primDegActDiff primDegActDiffSqrt primDegActInv primDegActLog primDegActSqrt quad
quad_cc quad_nc Rate RateX realrecip realtrans reciAct reciAct_ego recip recipDeg reciPop
reciPopSqrt recipRate recipRateInv recipRateLog sameEgoDist2 sameEgoInDist2 sameInXCycle4
sameWWClosure sameWXClosure sameX sameXCycle4 sameXInActIntn sameXInPop sameXInPopIntn sameXOutAct
sameXOutActIntn sameXOutPopIntn sameXReciAct sameXRecip sameXTransRecTrip sameXTransTrip sameXV
sameXVInPop sameXVInPop2 sameXWClosure scale settingLogCreationAct settingLogCreationActD
settingOppAct settingOppActD settingOppActLog settingOppActLogD settingOppActSqrt
settingOppActSqrtD settingSizeAct settingSizeActInv settingSizeActLog settingSizeActSqrt sharedIn
sharedPop sharedTo sharedToU simAllFar simAllNear simDenseTriads simDist2 simDist2W simEgoDist2
simEgoDist2W simEgoInDist2 simEgoInDist2W simRecipX simX simX_gmm simXTransTrip susceptAvCovar
susceptAvIn threshold threshold2 threshold3 threshold4 to to_gmm toAny toBack toRecip totAAltDist2
totAInAltDist2 totAInAltDist2_nc totAInExposureDist2 totAlt totAlt_cc totAlt_gmm totAltDist2
totAltEgoX totAltPop totAltSameX totAltW totAttHigher totAttLower totAXAltDist2 totAXInAltDist2
totDist2 totDist2W totExposure totGroup totGroupEgoX totGwdspFBAlt totGwdspFBAlt_nc totGwdspFFAlt
totGwdspFFAlt_nc totInAlt totInAltDist2 totInAltDist2_nc totInAltW totInDist2 totInDist2W
totInExposureDist2 totInSim totInSimDist2 totInSimPopAlt totPopAlt totRecAlt totRecAltSameX
totSameXAlt totSameXInAlt totSameXRecAlt totSim totSimAltX totSimEgoX totSimPopAlt totSimRecip
totSimRecPop totSimW totWAlt totWInAlt totXAlt totXAltDist2 totXInAlt totXInAltDist2 totXRecAlt toU
transMedTrip transRecTrip transRecTrip2 transTies transTriads transTrip transTrip.EE transTrip.FE
transTrip.FR transTrip1 transTrip2 transTripX unequalX unspInt varAlt wiener WWX WWX.EE WWX.FR WXX
WXX.ER WXX.FE X XRecip XWX XWX.ER XWX.FE XWX1 XWX2 XXW
"""
NAMES = frozenset(_LISTED.split())
